"""Linear programs as arrays, and every call to a solver. Knows nothing about power."""
