"""The RP2040's serial line. `pio_programs` explains it; this sets it up and feeds it."""

from array import array

from machine import Pin, freq, idle, mem32
from rp2 import DMA

from firmware.lines import pio
from firmware.lines import pio_programs as programs
from firmware.lines.dma_ring import COUNT_MASK, DmaRing, halt
from qtp.compat import const, micropython, ptr16
from qtp.framing import ADDRESS, LONGEST_ANSWER, NOTHING_TO_SAY
from qtp.settings import ODD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.startup import Section
    from qtp.ring import Ring
    from qtp.settings import Settings

# A DMA channel stops after its count, so the pipe is restarted by a second one every so often.
_PIPE_WORDS = const(1024)
_AL1_TRANS_COUNT_TRIG = const(7)

# What `_line_word` puts in the ninth bit.
_ZERO = const(-1)
_EVEN = const(0)
_ODD = const(1)


@micropython.viper
def _line_word(byte: int, parity: int, frame: int) -> int:
    """A byte as the transmitter takes it. `frame` has the leading 1 and the stop bits."""
    if parity >= 0:
        ones = byte ^ byte >> 4
        ones ^= ones >> 2
        byte |= ((ones ^ ones >> 1 ^ parity) & 1) << 8
    return frame | byte << 2


@micropython.viper
def _take_answer(
    queue: ptr16, tail: int, size: int, words: ptr16, parity: int, frame: int, more: int
) -> int:
    count = 0
    while True:
        queued = queue[tail]
        word = int(_line_word(queued & 0xFF, parity, frame))
        if queued > 0xFF:
            words[count] = word
            return count + 1
        words[count] = word | more
        count += 1
        tail += 1
        if tail == size:
            tail = 0


def _divider(cycles_per_second: int) -> int:
    """Rounded up, so that no timeout runs short."""
    return -(-freq() * 256 // cycles_per_second)  # type: ignore[no-any-return]


class Rp2Line:
    def __init__(self, wiring: "Section") -> None:
        self._tx: int = wiring["tx"]
        self._rx: int = wiring["rx"]
        self._driver: int | None = wiring.get("driver_enable")
        self._release_pins()
        Pin(self._rx, Pin.IN, Pin.PULL_UP)
        self._listening, self._speaking = pio.Pio(0), pio.Pio(1)
        self._speaking.wake_on(programs.WAKE_FLAG)
        self._fifo_status = self._speaking.fifo_status
        self._key_fifo = self._speaking.tx_fifo(programs.KEYS)
        self.received = DmaRing()
        self._pipe, self._pipe_restart, self._sender = DMA(), DMA(), DMA()
        self._sender_registers = self._sender.registers
        self._outgoing = array("H", bytearray(2 * LONGEST_ANSWER))
        self._scratch = bytearray(4)
        self._format: tuple[int, ...] = ()
        self._parity = self._frame = self._more = 0
        self._left_over = False

    def start(self, settings: "Settings") -> None:
        if settings.line_format() == self._format:
            return
        self.stop()
        self._format = settings.line_format()
        addressed = settings.master_slave()
        self._parity = _ZERO
        if settings.parity and not addressed:
            self._parity = _ODD if settings.parity == ODD else _EVEN
        bits = 9 if addressed or settings.parity else 8
        self._set_up_receiver(settings, bits)
        self._set_up_speaking(settings, bits)
        self._start_dma()
        self._speaking.run(0b1111 if addressed else 0b1111 ^ 1 << programs.KEYS)
        self._listening.run(0b0111)
        for pin in (self._tx, self._driver):
            if pin is not None:
                Pin(pin, Pin.ALT, alt=Pin.ALT_PIO1)

    def stop(self) -> None:
        self._release_pins()
        self._format = ()
        self._listening.run(0)
        self._speaking.run(0)
        self.received.stop()
        halt(self._pipe_restart, self._pipe, self._sender)

    def wait(self) -> bool:
        """Rest until a word of ours arrives, a millisecond at most. True if there is work."""
        received = self.received
        if received.run_end() != received.tail:
            return True
        # A word that has come since that look has left an event, and this returns at once.
        idle()
        return self._left_over

    def faults(self) -> tuple[int, int]:
        """Words dropped for want of room, and disturbances on the line."""
        ring, speaking, listening = self.received, self._speaking, self._listening
        passed_on = speaking.count(programs.WORD_COUNTER) - speaking.rx_level(programs.FRAMER)
        dropped = (passed_on - ring.stored()) & COUNT_MASK
        noise = listening.count(programs.DAMAGE_COUNTER) + listening.count(programs.GLITCH_COUNTER)
        # A word that arrives between the two readings makes the difference -1.
        return dropped if dropped < COUNT_MASK - 8 else 0, noise + ring.parity_errors

    def transmit(self, answers: "Ring", keys: "Ring") -> None:
        if answers.head != answers.tail and self._ready_for_answer():
            count = _take_answer(
                answers.words,
                answers.tail,
                answers.size,
                self._outgoing,
                self._parity,
                self._frame,
                self._more,
            )
            answers.release(answers.tail + count)
            self._sender.read = self._outgoing
            self._sender_registers[_AL1_TRANS_COUNT_TRIG] = count
        while keys.head != keys.tail:
            if mem32[self._fifo_status] >> pio.TX_FULL + programs.KEYS & 1:
                break
            mem32[self._key_fifo] = _line_word(keys.get(), _ZERO, self._frame)
        self._left_over = answers.head != answers.tail or keys.head != keys.tail

    def _ready_for_answer(self) -> bool:
        """One answer at a time, so that the link can still drop one that has gone stale."""
        if self._sender.active():
            return False
        return bool(mem32[self._fifo_status] >> pio.TX_EMPTY + programs.ANSWERS & 1)

    def _release_pins(self) -> None:
        if self._driver is not None:
            Pin(self._driver, Pin.OUT, value=0)
        Pin(self._tx, Pin.OUT, value=1)

    def _set_up_receiver(self, settings: "Settings", bits: int) -> None:
        block = self._listening
        rate = settings.baud * programs.RECEIVER_CYCLES_PER_BIT
        block.load(0, programs.receiver(bits, settings.master_slave()))
        block.load(programs.COUNTER, programs.COUNTER_PROGRAM)
        wrap = (programs.RECEIVER_WRAP, programs.RECEIVER_IDLE)
        # Begins by waiting for a high line, so that a start in mid-word costs just that word.
        entry = programs.RECEIVER_IDLE - 1
        pins = self._rx << pio.IN_BASE
        block.configure(programs.RECEIVER, entry, wrap, _divider(rate), pio.AUTOPUSH, pins)
        cycles = -(-settings.frame_timeout_us() * rate // 1_000_000)
        block.preset(programs.RECEIVER, (cycles + programs.RECEIVER_LEAD_CYCLES + 1) // 2)
        block.start_counter(programs.DAMAGE_COUNTER)
        block.start_counter(programs.GLITCH_COUNTER)

    def _set_up_speaking(self, settings: "Settings", bits: int) -> None:
        block = self._speaking
        addressed = settings.master_slave()
        # About a microsecond to the cycle at low rates: the reply starts a dozen cycles late.
        holds = max(1, min(32, 38400 // settings.baud))
        block.load(0, programs.framer(addressed))
        block.load(programs.TRANSMITTER, programs.transmitter(holds, addressed))
        block.load(programs.COUNTER, programs.COUNTER_PROGRAM)
        block.make_output(self._tx, 1)
        pins = 1 << pio.OUT_COUNT | self._tx
        if self._driver is not None:
            block.make_output(self._driver, 0)
            pins |= 1 << pio.SET_COUNT | self._driver << pio.SET_BASE
        entry = programs.FRAMER_DEAF if addressed else programs.FRAMER_LISTEN
        block.configure(programs.FRAMER, entry, (programs.FRAMER_WRAP, programs.FRAMER_KEEP))
        block.preset(programs.FRAMER, ADDRESS | settings.address, programs.Y_FROM_OSR)
        block.start_counter(programs.WORD_COUNTER)

        length = 2 + bits + settings.stop_bits
        self._more = 1 << length
        self._frame = self._more - (1 << 2 + bits) | 1
        divider = _divider(settings.baud * (3 + 32 * holds))
        wrap = (programs.TRANSMITTER_WRAP, programs.TRANSMITTER_WAIT)
        nothing = _line_word(NOTHING_TO_SAY, _ZERO, self._frame)
        for machine, if_empty in ((programs.ANSWERS, 0), (programs.KEYS, nothing)):
            block.configure(machine, wrap[1], wrap, divider, length << pio.PULL_THRESH, pins)
            block.preset(machine, if_empty, programs.X_FROM_OSR)

    def _start_dma(self) -> None:
        listening, speaking = self._listening, self._speaking
        pipe, restart, sender = self._pipe, self._pipe_restart, self._sender
        self.received.start(
            speaking.rx_fifo(programs.FRAMER), speaking.rx_request(programs.FRAMER), self._parity
        )
        control = restart.pack_ctrl(inc_read=False, inc_write=False, chain_to=pipe.channel)
        restart.config(read=self._scratch, write=self._scratch, count=1, ctrl=control)
        request = listening.rx_request(programs.RECEIVER)
        pipe.config(
            read=listening.rx_fifo(programs.RECEIVER),
            write=speaking.tx_fifo(programs.FRAMER),
            count=_PIPE_WORDS,
            ctrl=pipe.pack_ctrl(
                inc_read=False, inc_write=False, treq_sel=request, chain_to=restart.channel
            ),
            trigger=True,
        )
        request = speaking.tx_request(programs.ANSWERS)
        control = sender.pack_ctrl(size=1, inc_write=False, treq_sel=request)
        sender.config(write=speaking.tx_fifo(programs.ANSWERS), ctrl=control)
