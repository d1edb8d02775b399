"""Flags that several commands share, declared once as the fields of a dataclass."""

import functools
import inspect
from collections.abc import Callable


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each field of its first parameter."""
    first, *own = inspect.signature(command).parameters.values()
    shared = inspect.signature(first.annotation).parameters

    @functools.wraps(command)
    def run(**values: object) -> None:
        command(first.annotation(**{name: values.pop(name) for name in shared}), **values)

    run.__signature__ = inspect.Signature([*own, *shared.values()])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*own, *shared.values())}
    return run
