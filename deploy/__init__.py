"""Builds what goes onto a Raspberry Pi. deploy/pi/ holds the files that run there."""
