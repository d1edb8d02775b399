"""Messages that a panel stores at its first start. `firmware/presets.py` describes the file."""

import struct

from qtp.models import Model
from qtp.store import layout

PRESETS = "presets.bin"


def pack_messages(model: Model, messages: dict[int, bytes]) -> bytes:
    return layout.header(model.owner) + b"".join(
        struct.pack("<IB", layout.message(model.sram_records + number), len(text)) + text
        for number, text in sorted(messages.items())
    )
