"""The user's own plans and planners, beside our methods."""
