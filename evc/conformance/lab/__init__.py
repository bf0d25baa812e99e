"""The laboratory around the on-board: train, track, RBC and recorder. It sees only the ports."""
