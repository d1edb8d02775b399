"""Buses of panels in step with the wall clock, each behind an RFC 2217 port."""

from dataclasses import dataclass, replace

from qtp.settings import MASTER_SLAVE
from qtp_tools.levels.core import CorePanel
from qtp_tools.sim.bus import Bus
from qtp_tools.sim.pacing import READ_AHEAD
from qtp_tools.sim.rfc2217_port import Rfc2217Port
from qtp_tools.sim.state import StateFolder
from qtp_tools.spec import PanelSpec


@dataclass
class Link:
    bus: Bus
    port: Rfc2217Port
    # Each panel's name in the state folder.
    names: list[str]


def make_bus(
    spec: PanelSpec, addresses: list[int], images: list[bytearray | None] | None = None
) -> Bus:
    panels = []
    for address, image in zip(addresses, images or [None] * len(addresses), strict=True):
        # Every panel gets the bus's rate and timeout, whatever it had stored.
        settings = spec.settings()
        shared = {"link": MASTER_SLAVE, "baud": settings.baud, "timeout_us": settings.timeout_us}
        panel = CorePanel(
            replace(spec, overrides=spec.overrides | shared | {"address": address}), image
        )
        panel.power_on()
        panels.append(panel)
    return Bus(panels)


class BusSession:
    def __init__(
        self,
        spec: PanelSpec,
        buses: list[tuple[list[int], Rfc2217Port]],
        state: StateFolder | None,
    ) -> None:
        self.links = []
        self._state = state
        for number, (addresses, port) in enumerate(buses, 1):
            names = [f"bus{number}-{address:02X}" for address in addresses]
            images = [state.load(name) for name in names] if state else None
            self.links.append(Link(make_bus(spec, addresses, images), port, names))

    def advance(self, duration: int) -> None:
        for link in self.links:
            bus = link.bus
            room = READ_AHEAD - bus.host_backlog()
            if room > 0 and (words := link.port.read(1 + bus.words_in(room))):
                bus.send_words(words)
            bus.run_until(bus.now + duration)
            if self._state:
                for name, panel in zip(link.names, bus.panels, strict=True):
                    self._state.save(name, panel.image)
            link.port.write(bytes(bus.heard))
            bus.heard.clear()
