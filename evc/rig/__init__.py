"""The world outside the on-board: the line, its balises, the train and its driver."""
