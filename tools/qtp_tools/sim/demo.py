"""A short demonstration. It stores nothing, and ends early when a host writes to the port."""

from qtp_tools.units import MS

_THERMOMETER = bytes((0x04, 0x0A, 0x0A, 0x0E, 0x0E, 0x1F, 0x1F, 0x0E))
_BAR = bytes((0x00, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x00))


def demonstration(columns: int, rows: int, glyphs: bool = True) -> list[tuple[int, bytes]]:
    """What to send, each part after its pause."""

    def at(row: int, column: int) -> bytes:
        return b"\x1bY" + bytes((32 + row, 32 + column))

    definitions = b"\x1bB\x00" + _THERMOMETER + b"\x1bB\x02" + _BAR
    bar = b"\x02" if glyphs else b"=" * (rows > 1)
    steps = [(0, b"\x0c\x1bP" + definitions * glyphs)]
    steps.append((200 * MS, b"\x00 Oven 1"))
    for part in range(columns):
        degrees = 20 + 162 * (part + 1) // columns
        steps.append(
            (100 * MS, at(0, columns - 5) + b"%3d\xdfC" % degrees + at(rows > 1, part) + bar)
        )
    if rows > 2:
        steps.append((200 * MS, at(2, 0) + b"Ready"))
    steps.append((200 * MS, b"\x07" + at(rows - 1, 0) + b"\x1bKPress a key: \x1bQ\x1bV"))
    return steps
