"""Pins, chips and wires in software, behind the interfaces that the drivers use."""
