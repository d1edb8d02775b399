"""The magnetic badge reader."""
