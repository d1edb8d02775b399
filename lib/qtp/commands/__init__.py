"""One module for each family of commands. A device loads only those that its model names.

A command is a function under `@family.command(name, parameter count)`. The name is its bytes as one
hex number: ESC Y is 0x1B59. It gets the terminal and a buffer of parameters that the next command
will reuse. Its docstring is its row in the protocol reference: the parameters' names, a colon, and
its effect.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from qtp.models import Model

    # The first argument is the terminal. A family may count on its model's kind of screen.
    Handler = Callable[[Any, bytearray], None]
    Declared = TypeVar("Declared", bound=Handler)
    Command = tuple[int, int, Handler]


class Family:
    def __init__(self, start: "Callable[[Any], None] | None" = None) -> None:
        """`start` runs at power-on and after local setup."""
        self.start = start
        self.commands: list[Command] = []

    def command(self, name: int, parameters: int = 0) -> "Callable[[Declared], Declared]":
        def declare(handler: "Declared") -> "Declared":
            self.commands.append((name, parameters, handler))
            return handler

        return declare


def load_families(model: "Model") -> list[Family]:
    return [
        __import__("qtp.commands." + name, None, None, ["family"]).family
        for name in model.families.split()
    ]
