"""The juridical records of SUBSET-027 v3.1.0: writing and reading."""

from evc.jru.reader import CutOffError, JuridicalRecord, RecordError, read_records
from evc.jru.recorder import Recorder

__all__ = ["CutOffError", "JuridicalRecord", "RecordError", "Recorder", "read_records"]
