"""The release. Any layer may import it from here. CITATION.cff repeats it."""

__version__ = "0.1.0"
