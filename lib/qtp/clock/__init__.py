"""The real-time clock, its alarm, and the time and date on the display."""
