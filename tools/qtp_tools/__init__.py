"""The `qtp` command and what it needs. CPython only."""
