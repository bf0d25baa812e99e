"""The on-board's side of the communication with an RBC."""
