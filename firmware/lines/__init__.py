"""One serial line for each port. `qtp.interfaces.Line` says what they do."""
