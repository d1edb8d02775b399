"""One module for each panel. Each defines MODEL, and shared code asks only that."""


class Model:
    """A model's module subclasses this and fills in every attribute that has no value here."""

    title: str
    # Stored in the EEPROM. Models with the same owner can read each other's data.
    owner: int
    version: bytes
    longest_answer: int
    # Modules of qtp.commands. A later one's command replaces an earlier one's of the same name.
    families: str
    # See qtp.options.
    has_options = False
    # The first is the default.
    displays: tuple[str, ...]

    # The key number at each crossing of the matrix, row by row.
    keys: bytes
    key_columns: int
    # By key number.
    key_codes: bytes

    address: int
    timeouts_us: dict[int, int]
    # The base version's EEPROM size, and how many messages each size holds.
    eeprom: int
    messages: dict[int, int]
    # The data records that come before the first message.
    sram_records = 0

    # Fluorescent displays that lack the steady cursor.
    vfd_without_underline: tuple[str, ...]
    # Fluorescent displays where one bit of a user character's last row lights that whole row.
    vfd_underline_bit: dict[str, int]

    setup_entry: tuple[int, ...]
    setup_hold_ms: int
    setup_next: int
    setup_change: int
    setup_title: str
    # See qtp.setup.
    menus: str

    def geometry(self, display: str) -> tuple[int, int]:
        """Columns and rows."""
        columns, rows = display.split("x")
        return int(columns), int(rows)


def load_model(name: str) -> Model:
    model: Model = __import__("qtp.models." + name, None, None, ["MODEL"]).MODEL
    return model
