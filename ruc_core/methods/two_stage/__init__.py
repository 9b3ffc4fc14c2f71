"""The two-stage adaptive method: its master problem, and the search for the worst day."""
