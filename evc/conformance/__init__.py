"""The SUBSET-076 test cases, played against the on-board through its ports."""
