"""Drawings of 5 x 8 dots for letters that a ROM lacks.

An accented letter is put together from a mark of two rows and a body of five. Capitals are
squeezed into those five rows too.
"""

import unicodedata
from collections.abc import Collection, Iterable

from qtp_tools.host.roms import plain

USER_CHARACTERS = 8

_USUAL_PLACES = "îèàçêùôé" + "¡áíóúñ¿É" + "ãõìòÄÖÜß"


def _cut(names: str, sheet: str) -> dict[str, bytes]:
    rows = [line.split() for line in sheet.strip().splitlines()]
    bits = str.maketrans(".#", "01")
    return {
        name: bytes(int(row[place].translate(bits), 2) for row in rows)
        for place, name in enumerate(names)
    }


_BODIES = _cut(
    "aceinorsuyz",
    """
    .###. .###. .###. .##.. #.##. .###. #.##. .#### #...# #...# #####
    ....# #.... #...# ..#.. ##..# #...# ##..# #.... #...# #...# ...#.
    .#### #.... ##### ..#.. #...# #...# #.... .###. #...# .#### ..#..
    #...# #...# #.... ..#.. #...# #...# #.... ....# #..## ....# .#...
    .#### .###. .###. .###. #...# .###. #.... ####. .##.# .###. #####
    """,
) | _cut(
    "ACDEGINORSTUYZ",
    """
    .###. .#### ####. ##### .#### .###. #...# ##### ####. ##### ##### #...# #...# #####
    #...# #.... #...# #.... #.... ..#.. ##..# #...# #...# #.... ..#.. #...# .#.#. ...##
    ##### #.... #...# ####. #..## ..#.. #.#.# #...# ####. ##### ..#.. #...# ..#.. ..#..
    #...# #.... #...# #.... #...# ..#.. #..## #...# #..#. ....# ..#.. #...# ..#.. ##...
    #...# .#### ####. ##### .###. .###. #...# ##### #...# ##### ..#.. .###. ..#.. #####
    """,
)
# Grave, acute, circumflex, tilde, macron, breve, dot, diaeresis, ring, double acute and caron.
_MARKS_ABOVE = _cut(
    "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
    """
    .#... ...#. ..#.. .##.# .###. #...# ..#.. .#.#. .###. .#..# .#.#.
    ..#.. ..#.. .#.#. #..#. ..... .###. ..... ..... .#.#. #..#. ..#..
    """,
)
# Comma, cedilla and ogonek.
_MARKS_BELOW = _cut("\u0326\u0327\u0328", "..#.. .##.. ...##")
_WHOLE = _cut(
    "ßæÆøØœŒłŁ\u0131ğ",
    """
    .##.. ..... .#### ..... .###. ..... .#### .##.. .#... ..... #...#
    #..#. ..... #.#.. ....# #..## ..... #.#.. ..#.. .#... ..... .###.
    #..#. ##.#. #.#.. .###. #.#.# .#.#. #.#.. ..##. .#.#. .##.. .....
    #.#.. ..#.# ##### #..## #.#.# #.#.# #.### .##.. .##.. ..#.. .####
    #..#. .#### #.#.. #.#.# #.#.# #.### #.#.. ..#.. ##... ..#.. #...#
    #...# #.#.. #.#.. ##..# ##..# #.#.. #.#.. ..#.. .#... ..#.. .####
    #.##. .#.## #.### .###. .###. .#.## .#### .###. .#### .###. ....#
    ..... ..... ..... #.... ..... ..... ..... ..... ..... ..... .###.
    """,
) | _cut(
    "¿¡€£§±²³«»\\~↑↓",
    """
    ..#.. ..#.. ..### ..##. .###. ..#.. .##.. ###.. ..... ..... ..... ..... ..#.. ..#..
    ..... ..... .#... .#..# .#... ..#.. ...#. ...#. ..#.# #.#.. #.... ..... .###. ..#..
    ..#.. ..#.. ####. .#... ..#.. ##### ..#.. .##.. .#.#. .#.#. .#... .#... #.#.# ..#..
    .#... ..#.. .#... ###.. .#.#. ..#.. .#... ...#. #.#.. ..#.# ..#.. #.#.# ..#.. ..#..
    #.... ..#.. ####. .#... ..#.. ..#.. .###. ###.. .#.#. .#.#. ...#. ...#. ..#.. #.#.#
    #...# ..#.. .#... .#... ...#. ..... ..... ..... ..#.# #.#.. ....# ..... ..#.. .###.
    .###. ..#.. ..### ##### .###. ##### ..... ..... ..... ..... ..... ..... ..#.. ..#..
    ..... ..... ..... ..... ..... ..... ..... ..... ..... ..... ..... ..... ..... .....
    """,
)
_NEAREST = dict(zip("ßæÆøØœŒłŁ\u0131¿¡€£«»↑↓", "saAoOoOlLi?!EL<>^v", strict=True))


def drawing(letter: str) -> bytes | None:
    """Eight rows from the top, or None if we have no drawing."""
    if letter in _WHOLE:
        return _WHOLE[letter]
    parts = unicodedata.normalize("NFD", letter)
    body, mark = _BODIES.get(parts[0]), parts[1:]
    if body and mark in _MARKS_ABOVE:
        return _MARKS_ABOVE[mark] + body + b"\0"
    if body and mark in _MARKS_BELOW:
        # A capital has its full height here.
        tall = body[:2] + body[1:4] + body[3:] if parts[0].isupper() else b"\0\0" + body
        return tall + _MARKS_BELOW[mark]
    return None


def nearest_ascii(letter: str) -> int:
    """The code of one character that can stand in: e for é, and at worst a question mark."""
    first = _NEAREST.get(letter) or plain(unicodedata.normalize("NFKD", letter)[0])
    return ord(first if len(first) == 1 and " " <= first <= "~" else "?")


def pick_user_character(letter: str, free: Collection[int]) -> int:
    """A letter tends to get the same one every time, and one language's letters different ones.
    So a second program seldom redraws what the first has left on the display."""
    usual = _USUAL_PLACES.index(letter) if letter in _USUAL_PLACES else ord(letter)
    return min(free, key=lambda number: (usual - number) % USER_CHARACTERS)


def user_characters_in(codes: Iterable[int]) -> set[int]:
    """Each has two codes."""
    return {code % USER_CHARACTERS for code in codes if code < 2 * USER_CHARACTERS}
