"""User characters, and their use for letters that the ROM lacks."""

from collections.abc import Sequence

from qtp_tools.host.errors import BadValue, within
from qtp_tools.host.letters import USER_CHARACTERS, drawing, pick_user_character
from qtp_tools.host.link import Link
from qtp_tools.host.panel import Panel
from qtp_tools.host.roms import Rom

_ROWS = 8


def _pattern(number: int, rows: Sequence[int]) -> list[int]:
    if len(rows) != _ROWS:
        raise BadValue(f"a user character has {_ROWS} rows, not {len(rows)}")
    within("the user character", number, 0, USER_CHARACTERS - 1)
    return [number, *(within("a row of five dots", row, 0, 0x1F) for row in rows)]


class UserCharacters(Panel):
    def __init__(self, link: Link, rom: Rom | None = None) -> None:
        super().__init__(link, rom)
        # Those that `write` may redraw. One that the program defines itself is taken out.
        self.spare_characters = set(range(USER_CHARACTERS))
        self._stored_letters: dict[str, int] = {}
        self._drawn_letters: dict[str, int] = {}
        self._on_display: set[int] = set()
        self._representation = False

    def define_character(self, number: int, rows: Sequence[int]) -> None:
        """Until power-off. Eight rows from the top, with the leftmost dot in bit 4."""
        self._send(b"\x1bB", *_pattern(number, rows))
        self._reserve(number)

    def store_character(self, number: int, rows: Sequence[int]) -> None:
        self._store(b"\x1b!B", *_pattern(number, rows))
        self._reserve(number)

    def store_letter(self, number: int, letter: str) -> None:
        """Store our drawing of a letter, so that stored messages can have it too."""
        letter = self.rom.spell(letter)
        if not (rows := drawing(letter) if len(letter) == 1 else None):
            raise BadValue(f"there is no drawing of {letter!r}; give your own to store_character")
        self.store_character(number, rows)
        self._stored_letters[letter] = number

    def show_character(self, number: int) -> None:
        self._show(bytes([within("the user character", number, 0, USER_CHARACTERS - 1)]))

    def representation_mode(self, on: bool) -> None:
        """While it is on, the commands of one byte are shown as characters."""
        self._send(b"\x1bA", 0xFF * on)
        self._representation = on

    def clear(self) -> None:
        super().clear()
        self._on_display.clear()

    def forget_letters(self) -> None:
        """Call this if the panel may have been switched off, so that they are sent again."""
        self._drawn_letters.clear()
        self._on_display.clear()

    def _reserve(self, number: int) -> None:
        self.spare_characters.discard(number)
        self._release(number)

    def _release(self, number: int) -> None:
        for letters in (self._stored_letters, self._drawn_letters):
            for letter in [letter for letter, held in letters.items() if held == number]:
                del letters[letter]

    def _lasting_code(self, character: str) -> int | None:
        return self._stored_letters.get(character, super()._lasting_code(character))

    def _code(self, character: str) -> int:
        if (code := self._lasting_code(character)) is not None:
            return code
        if character not in self._drawn_letters:
            rows, free = drawing(character), self.spare_characters - self._on_display
            if not (rows and free):
                return super()._code(character)
            number = pick_user_character(character, free)
            self._release(number)
            self._send(b"\x1bB", number, *rows)
            self._drawn_letters[character] = number
        self._on_display.add(self._drawn_letters[character])
        return self._drawn_letters[character]

    def _show(self, codes: bytes) -> None:
        if min(codes, default=0x20) < 0x20 and not self._representation:
            codes = b"\x1bA\xff" + codes + b"\x1bA\x00"
        super()._show(codes)
