"""Which panel to run: model, display, board, and the settings that it starts with."""

import pkgutil
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import qtp.models
from qtp import settings as stored
from qtp.models import Model, load_model
from qtp.options import ModelWithOptions
from qtp.settings import Settings
from qtp_tools.board_rules import STANDARD_MODE, can_use, check_for_model, has_family, key_rows
from qtp_tools.board_sections import CLOCKS, EEPROMS
from qtp_tools.boards import Board, board_names, load_board
from qtp_tools.errors import UserError, one_of
from qtp_tools.screens import read_screens
from qtp_tools.units import US, parse_duration

T = TypeVar("T")

_LONGEST_TIMEOUT_US = 1_000_000


def model_names() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(qtp.models.__path__))


def _pick(name: str, text: str, choices: Mapping[str, T]) -> T:
    for spelling, value in choices.items():
        if spelling.lower() == text.lower():
            return value
    raise one_of(name, text, choices)


def _named(values: Iterable[T]) -> dict[str, T]:
    return {str(value): value for value in values}


def parse_address(text: str) -> int:
    if not re.fullmatch(r"[0-9A-Fa-f]{1,2}", text):
        raise UserError(f"an address is hex, from 00 to FF, not {text!r}")
    return int(text, 16)


def _parse_timeout(text: str) -> int:
    steps = -(-parse_duration(text) // (US * stored.TIMEOUT_STEP_US))
    if steps * stored.TIMEOUT_STEP_US > _LONGEST_TIMEOUT_US:
        raise UserError(f"timeout is {text!r}, but must be at most 1s")
    return steps * stored.TIMEOUT_STEP_US


def _links(model: Model) -> dict[str, int]:
    links = {"normal": stored.NORMAL, "master-slave": stored.MASTER_SLAVE}
    return links | {"i2c": stored.I2C} if can_use(model, "i2c_port") else links


def _own(
    attribute: str, names: Mapping[str, int] | None = None
) -> Callable[[Model], dict[str, int]]:
    def choices(model: Model) -> dict[str, int]:
        values = dict(model.own_settings).get(attribute)
        if values is None:
            raise UserError(f"the {model.title} has no such setting; the QTP G28 has")
        return dict(names or _named(values))

    return choices


def _siblings(model: Model) -> list[str]:
    """The models that are one panel with different displays."""
    return [name for name in model_names() if load_model(name).owner == model.owner]


_PARITIES = {"none": 0, "odd": stored.ODD, "even": stored.EVEN}

# By the name that users type: the attribute of Settings, and its choices or its parser.
_SETTINGS: dict[str, tuple[str, Callable[[Model], Mapping[str, int] | Callable[[str], int]]]] = {
    "link": ("link", _links),
    "baud": ("baud", lambda _: _named(stored.TIMEOUTS_US)),
    "stop": ("stop_bits", lambda _: _named((1, 2))),
    "parity": ("parity", lambda _: _PARITIES),
    "address": ("address", lambda _: parse_address),
    "keyclick": ("keyclick", lambda _: {"on": 1, "off": 0}),
    "eeprom": ("eeprom", lambda model: _named(model.messages)),
    "timeout": ("timeout_us", lambda _: _parse_timeout),
    "relay2": (
        "relay_2",
        lambda _: {"user": stored.RELAY_FOR_HOST, "alarm": stored.RELAY_FOR_ALARM},
    ),
    "mode": ("graphic", _own("graphic", {"graphic": 1, "alphanumeric": 0})),
    "can": ("can", _own("can", {"on": 1, "off": 0})),
    "aux-baud": ("aux_baud", _own("aux_baud")),
    "aux-stop": ("aux_stop_bits", _own("aux_stop_bits")),
    "aux-parity": ("aux_parity", _own("aux_parity", _PARITIES)),
}
_HARDWARE = ("model", "display", "glass", "board", "chip", "store", "clock", "without", "screens")
_OPTIONS = ("clock", "relays", "badge", "i2c_port", "aux", "can")


@dataclass
class PanelSpec:
    model_name: str = "qtp4x6"
    chosen_display: str | None = None
    chosen_glass: str = "lcd"
    board: Board | None = None
    # Replaces the board's EEPROM with another chip, or with "none".
    chip: str | None = None
    # Replaces the board's clock with another chip.
    clock: str | None = None
    # Sections of the board to leave out.
    without: list[str] = field(default_factory=list)
    # Whether the memory starts as it left the chip factory, with no settings in it.
    blank: bool = False
    # Settings that differ from the model's defaults, by attribute.
    overrides: dict[str, int] = field(default_factory=dict)
    # The QTP G28's stored screens, by number.
    screens: dict[int, bytes] = field(default_factory=dict)
    # Where a relative path to them starts.
    folder: Path = Path()

    @property
    def model(self) -> Model:
        return load_model(self.model_name)

    @property
    def display(self) -> str:
        return self.chosen_display or self.model.displays[0]

    @property
    def glass(self) -> str:
        model = self.model
        return (isinstance(model, ModelWithOptions) and model.glass) or self.chosen_glass

    @property
    def fonts(self) -> tuple[str, ...]:
        model = self.model
        return model.fonts if isinstance(model, ModelWithOptions) else ()

    @property
    def graphic(self) -> bool:
        return bool(self.fonts)

    @property
    def geometry(self) -> tuple[int, int]:
        return self.model.geometry(self.display)

    @property
    def counts(self) -> tuple[int, int]:
        """Of LEDs and relays."""
        model = self.model
        return (model.leds, model.relays) if isinstance(model, ModelWithOptions) else (0, 0)

    def set(self, name: str, text: str) -> None:
        """Apply one NAME=VALUE. The model comes first, since it decides what else is valid."""
        if name == "model":
            self.model_name = _pick(name, text, _named(model_names()))
        elif name == "display":
            models = {d: m for m in _siblings(self.model) for d in load_model(m).displays}
            self.chosen_display = _pick(name, text, _named(models))
            self.model_name = models[self.chosen_display]
        elif name == "screens":
            if not has_family(self.model, "strings"):
                raise UserError(f"the {self.model.title} has no stored screens")
            self.screens = read_screens(self.folder / text)
        elif name == "glass":
            self.chosen_glass = _pick(name, text, _named(("lcd", "vfd")))
        elif name == "board":
            self.board = load_board(text)
        elif name == "chip":
            self.chip = _pick(name, text, _named((*EEPROMS, "none")))
        elif name == "clock":
            self.clock = _pick(name, text, _named(CLOCKS))
        elif name == "without":
            self.without += [_pick(name, part, _named(_OPTIONS)) for part in text.split(",")]
        elif name == "store":
            self.blank = _pick(name, text, {"blank": True, "ready": False})
        elif name in _SETTINGS:
            attribute, rule = _SETTINGS[name]
            choices = rule(self.model)
            self.overrides[attribute] = (
                choices(text) if callable(choices) else _pick(name, text, choices)
            )
        else:
            raise one_of("a setting's name", name, (*_HARDWARE, *_SETTINGS))
        if self.blank and self.overrides:
            raise UserError("store=blank holds no settings, so it goes with the defaults only")

    def settings(self, base: Settings | None = None) -> Settings:
        settings = base or Settings(self.model)
        for attribute, value in self.overrides.items():
            setattr(settings, attribute, value)
        return settings

    def fitted_board(self, default: str) -> Board:
        """Without the sections that the model has no use for. `default` is `unix` or `pico`, and
        stands for that chip's board for this model."""
        board = {
            name: section
            for name, section in (self.board or self._default_board(default)).items()
            if can_use(self.model, name) and name not in self.without
        }
        if self.clock:
            if "clock" not in board:
                raise UserError(f"clock={self.clock} needs a model and a board with a clock")
            board["clock"] = {"chip": self.clock, "address": CLOCKS[self.clock]}
            board["i2c"] = board["i2c"] | {"frequency": STANDARD_MODE}
        if self.chip == "none":
            board.pop("eeprom", None)
        elif self.chip:
            if "eeprom" not in board:
                raise UserError(f"chip={self.chip} needs a board with an [eeprom] section")
            board["eeprom"] = board["eeprom"] | {"chip": self.chip}
        check_for_model(board, self.model, self.display)
        return board

    def _default_board(self, chip: str) -> Board:
        model = self.model
        if not model.has_options:
            return load_board(chip)
        if chip != "unix":
            names = (
                f"{chip}-{name}{'-40x4' * (self.display == '40x4')}" for name in _siblings(model)
            )
            return load_board(next(name for name in names if name in board_names()))
        if self.display == "240x128":
            return load_board(f"pico-{self.model_name}")
        board = load_board("unix-options")
        del board["keys"]["rows"][key_rows(model) :], board["keys"]["columns"][model.key_columns :]
        return board


def split_assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals and value):
        raise UserError(f"{text!r} is not of the form NAME=VALUE")
    return name.lower(), value
