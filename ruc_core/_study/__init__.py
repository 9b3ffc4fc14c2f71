"""Work made of many solves: comparisons, sweeps and backtests."""
