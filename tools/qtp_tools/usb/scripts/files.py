"""Run by MicroPython: puts checked copies in place."""

import os


def remove(names: list[str]) -> None:
    present = os.listdir()
    for name in names:
        if name in present:
            os.remove(name)


def replace(drafts: list[tuple[str, str]], stale: list[str]) -> None:
    """`main.py` goes first and comes back last, so that a mix of versions never starts."""
    remove(["main.py"])
    remove(stale)
    for draft, name in drafts:
        os.rename(draft, name)
