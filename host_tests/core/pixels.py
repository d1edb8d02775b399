"""Sets of (x, y), and the QTP G28's commands that draw them."""

from itertools import product

from core.helpers import run, started

WIDTH, HEIGHT = 240, 128
# On `unix` its display costs one message for a row, where the T6963C costs several for each byte.
QUICK_G28 = "pico-qtpg28-tft"
REVERSE = b"\x1b0P\x0e"


def box(left, top, right, bottom):
    return set(product(range(left, right + 1), range(top, bottom + 1)))


def outline(left, top, right, bottom):
    across = box(left, top, right, top) | box(left, bottom, right, bottom)
    return across | box(left, top, left, bottom) | box(right, top, right, bottom)


def lit(canvas):
    """With any bit that is set between the end of a row and the end of its last byte."""
    return {
        (at % canvas.stride * 8 + bit, at // canvas.stride)
        for at, byte in enumerate(canvas.pixels)
        if byte
        for bit in range(8)
        if byte & 0x80 >> bit
    }


def shown(panel):
    return lit(panel.terminal.screen.canvas)


def point(x, y):
    return bytes([y]) + x.to_bytes(2, "little")


def figure(code, *parts):
    """Each part is a point (x, y), or one byte."""
    return bytes([27, code]) + b"".join(
        point(*part) if isinstance(part, tuple) else bytes([part]) for part in parts
    )


def drawn(data, model="qtpg28"):
    """What a new panel shows after these bytes, none of which it may ignore."""
    panel = started(model=model)
    run(panel, data)
    assert (panel.terminal.ignored, panel.terminal.parser.unknown) == (0, 0)
    return shown(panel)
