"""The fixed-cycle scheduler, and the wiring of the on-board to its devices."""
