"""The driver's display in a browser. Clause numbers are those of ERA_ERTMS_015560 v4.0.0."""
