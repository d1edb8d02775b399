"""Every display of one or more buses on the screen."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import ItemGrid, VerticalScroll
from textual.widgets import Footer, Static

from qtp_tools.sim.app import SimulatorApp
from qtp_tools.sim.bus_session import BusSession
from qtp_tools.sim.drawing import display_text
from qtp_tools.sim.pacing import Termination


class BusApp(SimulatorApp):
    CSS = """
    .title { padding: 0 1; background: $panel; }
    ItemGrid { height: auto; }
    .panel { width: auto; border: round $primary; }
    .panel.sounding { border: round yellow; }
    """

    def __init__(self, session: BusSession, termination: Termination | None) -> None:
        super().__init__(session.advance, termination)
        self._links = session.links

    def compose(self) -> ComposeResult:
        with VerticalScroll():
            for number, link in enumerate(self._links):
                yield Static(id=f"title{number}", classes="title")
                with ItemGrid(min_column_width=link.bus.panels[0].spec.geometry[0] + 2):
                    for name, panel in zip(link.names, link.bus.panels, strict=True):
                        display = Static(id=name, classes="panel")
                        display.border_title = f"{panel.settings().address:02X}"
                        yield display
        yield Footer()

    def draw(self, blink: bool) -> None:
        for number, link in enumerate(self._links):
            title = f"Port: {link.port.name}   Collisions: {link.bus.collisions}"
            self.show(f"title{number}", Text(title))
            for name, panel in zip(link.names, link.bus.panels, strict=True):
                self.show(name, display_text(panel.picture(), panel.spec.glass, blink))
                self.query_one(f"#{name}").set_class(panel.buzzer(), "sounding")
