"""A panel's display as terminal text. Host bytes only ever become single printable characters."""

from rich.text import Text

from qtp_tools.chips.accessories import Signals
from qtp_tools.dots import COLOURS as COLOURS
from qtp_tools.levels.panel import Picture

# The HD44780's usual character ROM, A00, where it is not ASCII or katakana.
_ROM = {0x5C: "¥", 0x7E: "→", 0x7F: "←", 0xDF: "°"} | dict(
    enumerate("αäβεμσρg√¹jˣ¢£ñöpqθ∞ΩüΣπxy???÷ █", 0xE0)  # noqa: RUF001
)
_KATAKANA = range(0xA1, 0xDF)
_BRAILLE_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))


def _thumbnail(rows: bytes) -> str:
    """Five dots by eight, shrunk to one braille character."""
    dots = 0
    for place, (left, right) in enumerate(_BRAILLE_DOTS):
        both = rows[2 * place] | rows[2 * place + 1]
        dots |= (left if both & 0x1C else 0) | (right if both & 0x07 else 0)
    return chr(0x2800 + dots)


def character(code: int, glyphs: bytes) -> str:
    if code < 0x10:
        return _thumbnail(glyphs[code % 8 * 8 :])
    if code in _KATAKANA:
        return chr(0xFF61 + code - _KATAKANA.start)
    return _ROM.get(code) or (chr(code) if 0x20 <= code < 0x7F else " ")


def display_text(picture: Picture, glass: str, blink: bool) -> Text:
    ink, ground = COLOURS[glass]
    lines = ("".join(character(code, picture.glyphs) for code in row) for row in picture.rows)
    text = Text("\n".join(lines), f"{ink} on {ground}", no_wrap=True)
    marks = {"underline": "underline", "block": f"{ground} on {ink}" if blink else ""}
    marks["blinking"] = "underline" if blink else ""
    if picture.cursor and (mark := marks.get(picture.style)):
        place = picture.cursor[0] * (len(picture.rows[0]) + 1) + picture.cursor[1]
        text.stylize(mark, place, place + 1)
    return text


def glyphs_text(picture: Picture) -> Text:
    """All eight user characters, dot for dot, two rows of dots to a line."""
    text = Text(no_wrap=True)
    for line in range(4):
        for start in range(0, 64, 8):
            upper, lower = picture.glyphs[start + 2 * line :][:2]
            halves = ((upper >> dot & 1) + 2 * (lower >> dot & 1) for dot in range(4, -1, -1))
            text.append("".join(" ▀▄█"[half] for half in halves), "#c9d1d9 on #30363d")
            text.append(" " if start < 56 else "\n")
    text.append(" ".join(f"chr {number}" for number in range(8)), "dim")
    return text


def signals_text(signals: Signals, leds: int, relays: int) -> Text:
    """Each LED and relay under its number."""

    def lamps(name: str, numbers: range, levels: int, first: int, colour: str) -> Text:
        text = Text(name.ljust(7), "dim")
        for number in numbers:
            lit = levels >> number - first & 1
            text.append(
                f"{'●' if lit else '○'}{number:<4}", f"not dim bold {colour}" if lit else ""
            )
        return text

    lines = [
        lamps("" if start else "LEDs", range(start, min(start + 8, leds)), signals.leds, 0, "red")
        for start in range(0, leds, 8)
    ]
    if relays:
        lines.append(lamps("Relays", range(1, relays + 1), signals.relays, 1, "green"))
    if signals.contrast is not None:
        lines[-1].append(f"  Contrast {signals.contrast}")
    return Text("\n").join(lines)
