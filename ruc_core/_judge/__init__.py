"""Validating, simulating and auditing plans. Shares no constraint with `_model`."""
