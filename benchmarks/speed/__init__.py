"""The speed benchmark: `python -m benchmarks.speed --help`. docs/benchmarks.md has the method."""
