"""The words in which the cases are written."""
