"""What the graphic panels draw on, and with. Only they load this."""
