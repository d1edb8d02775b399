"""The drivers that only the graphic panels load."""
