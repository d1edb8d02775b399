"""One class for each group of commands that only some models have."""
