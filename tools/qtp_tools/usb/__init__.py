"""A board on a USB port: its files, its settings and its health."""
