"""The line file: what a line is, in its user's terms."""

from evc.rig.line.file import Line, load_line
from evc.rig.line.index import StretchIndex
from evc.rig.line.script import DriverScript, Fault, FaultKind, Mistake, MistakeKind
from evc.rig.line.signals import Aspect, Release, Signal, Signalling
from evc.rig.line.track import (
    AreaMode,
    AxleLoad,
    CategorySpeed,
    LevelCrossing,
    LineSpeed,
    ModeArea,
    Restriction,
    Track,
)
from evc.rig.line.values import MAX_ITEMS, Location, Stretch

__all__ = [
    "MAX_ITEMS",
    "AreaMode",
    "Aspect",
    "AxleLoad",
    "CategorySpeed",
    "DriverScript",
    "Fault",
    "FaultKind",
    "LevelCrossing",
    "Line",
    "LineSpeed",
    "Location",
    "Mistake",
    "MistakeKind",
    "ModeArea",
    "Release",
    "Restriction",
    "Signal",
    "Signalling",
    "Stretch",
    "StretchIndex",
    "Track",
    "load_line",
]
