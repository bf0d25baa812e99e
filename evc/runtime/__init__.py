"""Runs the on-board on time, between its devices."""
