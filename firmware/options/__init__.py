"""The drivers of what only the larger models have. A QTP 4x6 gets none of these files."""
