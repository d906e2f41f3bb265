"""Finding faults, choosing the mode, and the limits that no mode can pass."""
