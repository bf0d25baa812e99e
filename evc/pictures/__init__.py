"""Pictures of braking curves and of runs."""
