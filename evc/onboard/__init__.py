"""The ETCS logic. It does no I/O: one call takes a cycle's inputs and gives its outputs."""
