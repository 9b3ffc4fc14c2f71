"""What a grid is, and how one is read, checked and written."""
