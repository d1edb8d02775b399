"""Moves stored data between a panel and files, through the host library."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")


class Progress(Protocol):
    def __call__(self, steps: Sequence[T], what: str, /) -> Iterable[T]: ...


def unseen(steps: Sequence[T], what: str) -> Iterable[T]:
    return steps
