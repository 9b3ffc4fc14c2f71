"""The linear limits on a dispatch, as data: lines, constraints and reserves."""
