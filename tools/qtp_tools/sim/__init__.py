"""The simulator: panels in real time, with a port for a host program."""
