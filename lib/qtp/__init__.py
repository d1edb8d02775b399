"""The terminal itself: no I/O and no clock, the same code on CPython and MicroPython."""
