"""Reads a text file however an editor saved it."""

import codecs
import re
from pathlib import Path

from qtp_tools.errors import UserError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text with plain newlines.

    Scenarios and board files mean something only in ASCII. So a comment in some legacy code page
    may be misread without harm, and such a character anywhere else is refused by the parser.
    """
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding, errors="replace").removesuffix("\x1a")
    return re.sub(r"\r+\n|\r", "\n", text)
