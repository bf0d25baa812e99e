"""The radio block centre, for one train. Only `network` does I/O."""
