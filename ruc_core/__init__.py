"""Robust unit commitment. The names in `__all__` are the public API; the rest is private."""
