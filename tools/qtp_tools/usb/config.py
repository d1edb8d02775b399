"""`qtp config`: the stored settings, by the names that users type."""

from collections.abc import Iterator

from qtp.models import Model
from qtp.options import ModelWithOptions
from qtp.outputs import STRONGEST_CONTRAST, USUAL_CONTRAST
from qtp.settings import Settings
from qtp.store import layout
from qtp_tools.board_rules import has_family
from qtp_tools.errors import UserError, one_of
from qtp_tools.spec import _SETTINGS, PanelSpec
from qtp_tools.usb.session import STORE, STORING_SECONDS, Session

# Those that have no list of choices: how each is written, and what it takes.
_FREE = {
    "address": ("{:02X}", "00 to FF"),
    "timeout": ("{}us", "up to 1s; 0us is the original's"),
}


def names(model: Model) -> list[str]:
    shared = [name for name in _SETTINGS if name != "relay2" or has_family(model, "alarm")]
    return shared + ["contrast"] * has_family(model, "contrast")


def choose(spec: PanelSpec, name: str, text: str) -> None:
    if name not in names(spec.model):
        raise one_of(f"a setting of the {spec.model.title}", name, names(spec.model))
    if name != "contrast":
        spec.set(name, text)
    elif text.isdecimal() and int(text) <= STRONGEST_CONTRAST:
        spec.overrides[name] = int(text)
    else:
        raise UserError(f"contrast is {text!r}, but must be from 0 to {STRONGEST_CONTRAST}")


def rows(settings: Settings) -> Iterator[tuple[str, str, str]]:
    """Each setting's name, value and choices."""
    for name in names(settings.model):
        if name == "contrast":
            level = settings.contrast if settings.contrast <= STRONGEST_CONTRAST else USUAL_CONTRAST
            yield name, str(level), f"0 to {STRONGEST_CONTRAST}"
            continue
        attribute, rule = _SETTINGS[name]
        value, choices = getattr(settings, attribute), rule(settings.model)
        if callable(choices):
            form, limits = _FREE.get(name, ("{}", ""))
            yield name, form.format(value), limits
        else:
            spelling = next((text for text in choices if choices[text] == value), str(value))
            yield name, spelling, ", ".join(choices)


def store(session: Session, settings: Settings, initialise: bool) -> None:
    """`initialise` erases what INIT in local setup does."""
    model = settings.model
    if initialise:
        erased = model.init_messages if isinstance(model, ModelWithOptions) else 0
        records = model.sram_records + (erased or max(model.messages.values()))
        session.console.run(f"{STORE}.initialise({records}, {settings.pack()!r})")
    else:
        session.console.run(f"{STORE}.write({layout.SETTINGS}, {settings.pack()!r})")
    if not session.console.value(f"save({STORE})", STORING_SECONDS):
        cause = session.notice() or "the EEPROM stopped answering (check its wiring)"
        raise UserError(f"nothing was stored: {cause}")
