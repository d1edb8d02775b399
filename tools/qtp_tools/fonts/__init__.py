"""The fonts, which the graphic panels and the simulator share. Each is a text file in this folder.

A file is blocks with an empty line between them. A block's first line has each glyph's code in hex,
and after it the character that the glyph shows, if Unicode has one. Below stand the glyphs, side by
side, with `#` for a dot and `.` for none. A glyph has at most 5 columns and 7 rows. A line that
starts with `;` is a comment.
"""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from qtp_tools.errors import UserError

FONTS = ("katakana", "european", "mini")
FIRST_CODE = 0x20
_WIDEST, _HIGHEST = 5, 7


@dataclass(frozen=True)
class Glyph:
    character: str
    width: int
    # From the top. The rightmost dot is bit 0.
    rows: bytes


def parse_font(text: str, name: str) -> dict[int, Glyph]:
    glyphs = {}
    for block in re.split(r"\n\s*\n", re.sub(r"(?m)^;.*", "", text).strip()):
        heading, *lines = block.strip("\n").split("\n")
        labels = re.findall(r"([0-9A-F]{2})(?: (\S)(?!\S))?", heading)
        drawn = [line.split() for line in lines]
        if not 0 < len(drawn) <= _HIGHEST or any(len(row) != len(labels) for row in drawn):
            raise UserError(f"font {name}: each code of {heading!r} needs 1 to 7 rows of dots")
        for (code, character), rows in zip(labels, zip(*drawn, strict=True), strict=True):
            width = len(rows[0])
            if width > _WIDEST or not all(re.fullmatch(f"[.#]{{{width}}}", row) for row in rows):
                raise UserError(f"font {name}: the rows of {code} must be 1 to 5 of . and # each")
            bits = bytes(int(row.replace(".", "0").replace("#", "1"), 2) for row in rows)
            glyphs[int(code, 16)] = Glyph(character, width, bits)
    return glyphs


@cache
def font(name: str) -> dict[int, Glyph]:
    glyphs = parse_font(Path(__file__).with_name(f"{name}.txt").read_text("utf-8"), name)
    if name == "european":
        return {code: glyph for code, glyph in font("katakana").items() if code < 0x7F} | glyphs
    if name == "mini":
        return {code + 0x20: glyphs[code] for code in range(0x41, 0x5B)} | glyphs
    return glyphs


@cache
def device_font(name: str) -> bytes:
    """Eight bytes for each code from 20 hex on: seven rows, and the width. A gap is a space."""
    glyphs = font(name)
    ordered = (glyphs.get(code, glyphs[FIRST_CODE]) for code in range(FIRST_CODE, 0x100))
    return b"".join(glyph.rows.ljust(_HIGHEST, b"\0") + bytes([glyph.width]) for glyph in ordered)


def cell_rows(code: int, user_characters: bytes) -> bytes:
    """The eight rows of five dots that a character display shows for a code."""
    if code < 0x10:
        return user_characters[code % 8 * 8 :][:8]
    glyph = font("katakana").get(code)
    return (glyph.rows if glyph else b"").ljust(8, b"\0")
