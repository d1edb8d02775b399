"""Virtual time is an integer number of nanoseconds."""

import re

from qtp_tools.errors import UserError

US = 1_000
MS = 1_000_000
SECOND = 1_000_000_000
NEVER = 1 << 62

_UNITS = {"us": US, "ms": MS, "s": SECOND}


def parse_duration(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+)?)\s*(us|ms|s)", text.lower())
    if not match:
        raise UserError(f"{text!r} is not a time such as 300us, 250ms or 3s")
    return round(float(match[1]) * _UNITS[match[2]])
