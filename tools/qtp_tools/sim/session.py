"""One panel, the real firmware in the unix port, kept in step with the wall clock."""

from collections import deque
from typing import Protocol

from qtp.badge import reader
from qtp.settings import I2C
from qtp_tools.chips.card_reader import encode
from qtp_tools.levels.unix import UnixPanel
from qtp_tools.memory_image import read_badge_configuration
from qtp_tools.reference import key_name
from qtp_tools.sim.pacing import READ_AHEAD
from qtp_tools.sim.state import StateFolder
from qtp_tools.sim.trace import Trace
from qtp_tools.units import MS

_TAP = 100 * MS
_PAUSE = 200 * MS
# A buzzer's click is shown at least this long.
_AFTERGLOW = 120 * MS


class Port(Protocol):
    def read(self, limit: int) -> list[int]:
        """Words from the host: bytes, with the ninth bit where the port can carry one."""

    def write(self, data: bytes) -> None: ...


class Session:
    def __init__(self, panel: UnixPanel, ports: list[Port], state: StateFolder | None) -> None:
        self.panel = panel
        self.trace = Trace(panel.spec.model)
        self.script: deque[tuple[int, bytes]] = deque()
        self._ports = ports
        self._state = state
        self._script_at = panel.now
        self._tapped: dict[int, int] = {}
        self._kept: set[int] = set()
        self._sounded_at = -_AFTERGLOW
        self._traffic_at = 0
        self._selected = False
        self._clock_writes = 0

    def advance(self, duration: int) -> None:
        panel = self.panel
        self._take_from_hosts()
        if self.script and panel.now >= self._script_at + self.script[0][0]:
            self._script_at = panel.now
            self._send(list(self.script.popleft()[1]))
        for key, until in list(self._tapped.items()):
            if panel.now >= until and key not in self._kept:
                panel.set_key(key, False)
                del self._tapped[key]
        panel.wait(duration)
        if panel.buzzer():
            self._sounded_at = panel.now
        # Saved before the host can see an acknowledgement.
        if self._state:
            self._state.save("eeprom", panel.image)
            if (clock := panel.parts.clock) and clock.writes != self._clock_writes:
                self._clock_writes = clock.writes
                self._state.save_clock(clock, panel.now)
        reply = bytes(word.value & 0xFF for word in panel.sent)
        panel.sent.clear()
        if panel.settings().link == I2C:
            reply += panel.take_reply()
        self.trace.from_panel(reply)
        if reply or panel.host_backlog():
            self._traffic_at = panel.now
        elif panel.now - self._traffic_at > _PAUSE:
            self.trace.pause()
        for port in self._ports:
            port.write(reply)

    def sounding(self) -> bool:
        return self.panel.now - self._sounded_at < _AFTERGLOW

    def tap(self, key: int, keep: bool = False) -> None:
        """Press a key long enough to count. With `keep`, it then stays down until `let_go`."""
        if key in self._tapped or key not in self.panel.keys.pressed:
            self.panel.set_key(key, True)
            self._tapped[key] = self.panel.now + _TAP
            if keep:
                self._kept.add(key)

    def let_go(self, key: int) -> None:
        self._kept.discard(key)

    def hold(self, key: int, down: bool) -> None:
        self._tapped.pop(key, None)
        self.panel.set_key(key, down)

    def use_badge(self, text: bytes) -> None:
        """Do what suits the reader that the host has configured. A card in the slot is taken."""
        panel, card = self.panel, self.panel.parts.reader
        kind = read_badge_configuration(panel.image, panel.eeproms[0].page_size, panel.spec.model)
        track = 2 if kind & reader.TRACK_2_OR_3 else 1
        end_first = kind & (reader.END_FIRST | reader.MOTORISED) == reader.END_FIRST
        bits = encode(track, text, ["reverse"] * end_first)
        place = card.place(panel.now)
        if kind & reader.OFF:
            done = "the badge reader is off; the host turns it on with ESC ! B"
        elif place == "inside" and kind & reader.MOTORISED:
            done = "the reader keeps the card until the host ejects it"
        elif place in ("slot", "inside"):
            card.withdraw(panel.now)
            done = "badge withdrawn"
        else:
            if kind & reader.MOTORISED:
                card.feed(panel.now, bits, 0)
            elif kind & reader.SLIDING:
                card.swipe(panel.now, bits)
            else:
                card.insert(panel.now, bits, 1)
            done = f"badge with {text.decode()} on track {track}"
        self.trace.note(done)

    def enter_setup(self) -> None:
        """Hold the entry keys through a power cycle."""
        model = self.panel.spec.model
        for key in model.setup_entry:
            self.panel.set_key(key, True)
            self._tapped[key] = self.panel.now + (model.setup_hold_ms + 400) * MS
        self.power_cycle()
        codes = (key_name(model, key) for key in (model.setup_next, model.setup_change))
        self.trace.note("local setup: {} shows the next menu, {} changes its value".format(*codes))

    def power_cycle(self) -> None:
        self.script.clear()
        self.panel.power_off()
        self.panel.switch_on()
        self.trace.power_cycle()

    def _take_from_hosts(self) -> None:
        form = self.panel.line_format()
        for port in self._ports:
            room = READ_AHEAD - self.panel.host_backlog()
            if room > 0 and (words := port.read(1 + int(room / form.word_time))):
                self.script.clear()
                self._send(words)

    def _send(self, words: list[int]) -> None:
        settings = self.panel.settings()
        if not settings.master_slave():
            data = bytes(word & 0xFF for word in words)
            self.panel.send(data)
            self.trace.from_host(data)
            return
        self.panel.send_words(words)
        for word in words:
            if word > 0xFF:
                self._selected = word & 0xFF == settings.address
                self.trace.note(f"call {word & 0xFF:02X}")
            elif self._selected:
                self.trace.from_host(bytes([word]))
