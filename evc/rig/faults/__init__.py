"""Plays the faults of a line file, between the world and the on-board's devices."""

from evc.rig.faults.cable import FaultyCable
from evc.rig.faults.radio import FaultyRadio
from evc.rig.faults.schedule import Faults

__all__ = ["Faults", "FaultyCable", "FaultyRadio"]
