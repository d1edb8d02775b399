"""Errors that the `qtp` command reports as one sentence."""

from collections.abc import Iterable


class UserError(Exception):
    """Bad input. The message names the cause."""


class PanelFault(Exception):
    """The firmware crashed, hung, or broke a chip's rules."""


def one_of(what: str, value: object, choices: Iterable[object]) -> UserError:
    return UserError(f"{what} is {value!r}, but must be one of: {', '.join(map(str, choices))}")
