"""Many addressed panels on one line."""

from collections.abc import Iterable, Iterator
from typing import Self, TypeVar

from qtp_tools.host import ninth_bit
from qtp_tools.host.addressed import AddressedLink
from qtp_tools.host.errors import NoAnswer, byte
from qtp_tools.host.events import Absent, Event
from qtp_tools.host.link import UNPACED, Pacing
from qtp_tools.host.ninth_bit import NinthBit
from qtp_tools.host.panel import Panel
from qtp_tools.host.port import Port
from qtp_tools.host.roms import Rom

P = TypeVar("P", bound=Panel)

SCAN_WAIT = 0.06
_ROUND_PAUSE = 0.01
_RETRY_ABSENT = 5.0
# How many addresses back the sender of a late reply is looked for.
_LOOK_BACK = 4


class Bus:
    def __init__(
        self,
        port: Port | str,
        baud: int = 19200,
        *,
        pacing: Pacing = UNPACED,
        ninth: NinthBit = NinthBit.AUTO,
    ) -> None:
        """`baud` is for a port that is given by its name."""
        self.port = Port.open(port, baud) if isinstance(port, str) else port
        try:
            self.ninth = ninth_bit.choose(self.port, ninth)
        except BaseException:
            if isinstance(port, str):
                self.port.close()
            raise
        self.panels: dict[int, Panel] = {}
        self._pacing = pacing
        self._links: dict[int, AddressedLink] = {}
        # When to try each silent panel again.
        self._absent: dict[int, float] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.port.close()

    def link(self, address: int) -> AddressedLink:
        if byte("the address", address) not in self._links:
            self._links[address] = AddressedLink(self.port, self._pacing, self.ninth, address)
        return self._links[address]

    def panel(self, address: int, model: type[P], rom: Rom | None = None) -> P:
        """Nothing is sent yet. From now on, `events` polls this panel too."""
        self.panels[address] = panel = model(self.link(address), rom)
        return panel

    def events(self, seconds: float = float("inf")) -> Iterator[Event]:
        """Polls the panels in turn for that long, and at least once."""
        now = self.port.clock.monotonic
        limit = now() + seconds
        while True:
            for address, panel in list(self.panels.items()):
                if now() < self._absent.get(address, float("-inf")):
                    continue
                try:
                    event = panel.next_event(0)
                    self._absent.pop(address, None)
                except NoAnswer:
                    event = None if address in self._absent else Absent(address)
                    self._absent[address] = now() + _RETRY_ABSENT
                if event:
                    yield event
            if now() >= limit:
                return
            self.port.pause(_ROUND_PAUSE)

    def scan(
        self, addresses: Iterable[int] = range(256), wait: float = SCAN_WAIT
    ) -> dict[int, NoAnswer | str]:
        """For each address that replies: the version, or why that could not be read."""
        port = self.port
        found: dict[int, NoAnswer | str] = {}
        unanswered: list[int] = []
        for address in addresses:
            port.write_runs(ninth_bit.frame(self.ninth, byte("the address", address), b""))
            unanswered.append(address)
            if heard := port.read(1, wait + 3 * port.word_time):
                heard += port.read(256, wait)
                self._attribute(heard, unanswered, found)
        if heard := port.read(256, port.quiet_time):
            self._attribute(heard, unanswered, found)
        return dict(sorted(found.items()))

    def _attribute(
        self, heard: bytes, unanswered: list[int], found: dict[int, NoAnswer | str]
    ) -> None:
        """A reply does not say whose it is, and may be late. So each suspect is asked again."""
        replies = len(heard)
        for address in unanswered[: -_LOOK_BACK - 1 : -1]:
            link = self.link(address)
            echoed = self.port.echoes
            try:
                found[address] = link.greet().decode()
            except NoAnswer as trouble:
                if link.replied:
                    found[address] = trouble
            if self.port.echoes and not echoed:
                break
            if address in found:
                if len(heard) == 1 and heard != b"\xff":
                    link.unasked[:0] = heard
                replies -= 1
                if not replies:
                    break
        unanswered.clear()
