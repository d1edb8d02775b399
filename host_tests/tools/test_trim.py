from qtp_tools.trim import own_constants, trim

SOURCE = """\
from package import other as renamed
from package.other import (
    LIMIT,
    helper,
)
from qtp.compat import const
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
_OWN = const(-2)
def function(first: "Any", second: int = 1) -> int:
    return f"{second}", helper(first) - _OWN, LIMIT ** 2 + renamed.LIMIT
"""


def test_constants_are_folded_and_lines_stay_where_they_were():
    trimmed = trim(SOURCE, {"package.other": own_constants("LIMIT = const(1 + 2)")})
    lines = trimmed.splitlines()
    assert [line for line in lines[:10] if line] == ["from package.other import helper"]
    assert lines[10].startswith("def function(")
    namespace = {"helper": abs}
    exec("\n".join(lines[10:]), namespace)
    assert namespace["function"](-5) == ("1", 7, 12)
