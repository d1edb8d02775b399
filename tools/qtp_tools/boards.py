"""Reads and checks a board file. The firmware gets the result with every default filled in."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qtp_tools import paths
from qtp_tools.errors import UserError, one_of
from qtp_tools.pin_rules import CHIPS, Use, rp2040_i2c_block
from qtp_tools.textfile import read_text

Board = dict[str, Any]

# Bytes in all and in a page, from the datasheets.
EEPROMS = {
    "24C32": (4096, 32),
    "24C64": (8192, 32),
    "24C128": (16384, 64),
    "24C256": (32768, 64),
    "24C512": (65536, 128),
}


@dataclass(frozen=True)
class Pins:
    """One pin, or with `counts` a list of them."""

    use: Use
    counts: range | None = None
    required: bool = True


@dataclass(frozen=True)
class Choice:
    values: range | tuple[object, ...]
    default: object = None


_OUT = Pins(Use.OUTPUT)
_DISPLAY_BUSES: dict[str, dict[str, Pins | Choice]] = {
    "gpio": {
        "rs": _OUT,
        "enable": _OUT,
        "data": Pins(Use.OUTPUT, range(4, 5)),
        "write_us": Choice(range(41, 201), 42),
    },
    "pcf8574": {"address": Choice((*range(0x20, 0x28), *range(0x38, 0x40)), 0x27)},
}
_SECTIONS: dict[str, dict[str, Pins | Choice]] = {
    "line": {"tx": _OUT, "rx": Pins(Use.INPUT), "driver_enable": Pins(Use.OUTPUT, required=False)},
    "display": {"bus": Choice(tuple(_DISPLAY_BUSES), "gpio")},
    "keys": {"rows": Pins(Use.OUTPUT, range(1, 9)), "columns": Pins(Use.PULLED_UP, range(1, 9))},
    "buzzer": {
        "pin": _OUT,
        "kind": Choice(("active", "passive"), "active"),
        "active_low": Choice((False, True), False),
        "frequency": Choice(range(100, 10001), 2700),
    },
    "status_led": {"pin": _OUT},
    "i2c": {"sda": _OUT, "scl": _OUT, "frequency": Choice(range(10_000, 400_001), 400_000)},
    "eeprom": {
        "chip": Choice(tuple(EEPROMS)),
        "count": Choice(range(1, 3), 1),
        "address": Choice(range(0x50, 0x58), 0x50),
    },
}
_PCF8574_TOP_FREQUENCY = 100_000


def board_names() -> list[str]:
    return sorted(path.stem for path in paths.BOARDS.glob("*.toml"))


def load_board(name: str) -> Board:
    """`name` is one of `board_names()`, or the path of a board file."""
    path = paths.BOARDS / f"{name}.toml" if name in board_names() else Path(name)
    if not path.exists():
        raise one_of("the board", name, [*board_names(), "the path of a board file"])
    try:
        # Text pasted from a web page brings no-break spaces with it.
        return check_board(tomllib.loads(read_text(path).replace("\xa0", " ")))
    except (tomllib.TOMLDecodeError, UserError) as error:
        raise UserError(f"{path}: {error}") from None


def check_board(written: dict[str, Any]) -> Board:
    chip = written.get("chip")
    if chip is None:
        raise UserError('the line `chip = "..."` is missing from the top')
    if not isinstance(chip, str) or chip not in CHIPS:
        raise one_of("chip", chip, CHIPS)
    for required in ("line", "display"):
        if required not in written:
            raise UserError(f"the section [{required}] is missing")
    board: Board = {"chip": chip}
    users: dict[int, str] = {}
    for name, section in written.items():
        if name != "chip":
            board[name] = _check_section(chip, name, section, users)
    _check_i2c(board, written)
    return board


def _check_section(chip: str, name: str, written: object, users: dict[int, str]) -> dict[str, Any]:
    if name not in _SECTIONS or not isinstance(written, dict):
        raise one_of("a section", name, (f"[{known}]" for known in _SECTIONS))
    fields = _SECTIONS[name]
    if name == "display":
        bus = _check_choice(
            "display.bus", written.get("bus"), Choice(tuple(_DISPLAY_BUSES), "gpio")
        )
        fields = fields | _DISPLAY_BUSES[str(bus)]
    for key in written:
        if key not in fields:
            raise one_of(f"a name in [{name}]", key, fields)
    section: dict[str, Any] = {}
    for key, field in fields.items():
        label = f"{name}.{key}"
        if isinstance(field, Choice):
            section[key] = _check_choice(label, written.get(key), field)
        elif key in written:
            section[key] = written[key]
            _check_pins(chip, label, written[key], field, users)
        elif field.required:
            raise UserError(f"{label} is missing")
    return section


def _check_choice(label: str, value: object, field: Choice) -> object:
    if value is None:
        if field.default is None:
            raise UserError(f"{label} is missing")
        return field.default
    values = field.values
    for choice in values if isinstance(value, str) else ():
        if isinstance(choice, str) and choice.lower() == str(value).strip().lower():
            return choice
    if type(value) is type(values[0]) and value in values:
        return value
    if label.endswith("address"):
        shown = hex(value) if isinstance(value, int) else value
        raise one_of(label, shown, (f"{address:#x}" for address in values))
    if isinstance(values, range):
        raise UserError(f"{label} is {value!r}, but must be from {values[0]} to {values[-1]}")
    raise one_of(label, value, (str(v).lower() if isinstance(v, bool) else v for v in values))


def _check_pins(chip: str, label: str, value: object, field: Pins, users: dict[int, str]) -> None:
    named = {label: value}
    if counts := field.counts:
        if not isinstance(value, list) or len(value) not in counts:
            amount = counts[0] if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
            raise UserError(f"{label} must be a list of {amount} pins")
        named = {f"{label}[{place}]": pin for place, pin in enumerate(value)}
    for user, pin in named.items():
        if type(pin) is not int:
            raise UserError(f"{user} is {pin!r}, but must be a pin number, with no quotes")
        if reason := CHIPS[chip](pin, field.use):
            raise UserError(f"{user} cannot use pin {pin} as {field.use.value}: {reason}")
        if pin in users:
            raise UserError(f"pin {pin} is used twice, by {users[pin]} and by {user}")
        users[pin] = user


def _check_i2c(board: Board, written: dict[str, Any]) -> None:
    backpack = board["display"]["bus"] == "pcf8574"
    if "i2c" not in board:
        if backpack or "eeprom" in board:
            raise UserError(f"[{'display' if backpack else 'eeprom'}] needs an [i2c] section")
        return
    bus = board["i2c"]
    bus["id"] = rp2040_i2c_block(bus["sda"], bus["scl"]) if board["chip"] == "rp2040" else 0
    if bus["id"] is None:
        raise UserError(
            f"i2c.sda and i2c.scl cannot use pins {bus['sda']} and {bus['scl']}: the RP2040 needs"
            " SDA on 0, 4, 8... and SCL on 1, 5, 9..., or SDA on 2, 6... and SCL on 3, 7..."
        )
    if backpack and "frequency" not in written["i2c"]:
        bus["frequency"] = _PCF8574_TOP_FREQUENCY
    if (eeprom := board.get("eeprom")) and eeprom["address"] + eeprom["count"] > 0x58:
        raise UserError("eeprom.address leaves no room for the second chip, which takes the next")
