"""The constraint families, and the methods made of them."""
