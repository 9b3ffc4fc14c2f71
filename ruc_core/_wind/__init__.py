"""The winds a plan must be ready for: sets, their vertices, and samples from them."""
