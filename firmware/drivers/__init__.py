"""One module for each chip or bus."""
