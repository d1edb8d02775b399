"""The terminal on a board: start-up, tasks, serial lines and drivers. MicroPython only."""
