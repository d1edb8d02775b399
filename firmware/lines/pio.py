"""A PIO block by its registers (RP2040 datasheet, 3.7)."""

import rp2
from machine import mem32

from firmware.lines import pio_programs as programs
from qtp.compat import const

_CTRL = const(0x000)
_FSTAT = const(0x004)
_FLEVEL = const(0x00C)
_TXF0 = const(0x010)
_RXF0 = const(0x020)
_IRQ = const(0x030)
_INSTR_MEM0 = const(0x048)
_SM0_CLKDIV = const(0x0C8)
_IRQ0_INTE = const(0x12C)

_MACHINE_STRIDE = const(0x18)
_EXECCTRL = const(0x04)
_SHIFTCTRL = const(0x08)
_INSTR = const(0x10)
_PINCTRL = const(0x14)

_RESTART_ALL = const(0xFF0)
_SHIFT_RIGHT = const(3 << 18)

FULL_SPEED = const(0x100)
AUTOPUSH = const(1 << 16)
PULL_THRESH = const(25)
OUT_COUNT = const(20)
SET_COUNT = const(26)
SET_BASE = const(5)
IN_BASE = const(15)
TX_FULL = const(16)
TX_EMPTY = const(24)


class Pio:
    def __init__(self, number: int) -> None:
        self._number = number
        self._base = 0x50200000 + 0x100000 * number
        self.fifo_status = self._base + _FSTAT
        for machine in range(4):
            # Claims it, and has MicroPython stop it at a soft reset.
            rp2.StateMachine(4 * number + machine)

    def tx_fifo(self, machine: int) -> int:
        return self._base + _TXF0 + 4 * machine

    def rx_fifo(self, machine: int) -> int:
        return self._base + _RXF0 + 4 * machine

    def tx_request(self, machine: int) -> int:
        return 8 * self._number + machine

    def rx_request(self, machine: int) -> int:
        return 8 * self._number + 4 + machine

    def rx_level(self, machine: int) -> int:
        return mem32[self._base + _FLEVEL] >> 8 * machine + 4 & 0xF

    def run(self, machines: int) -> None:
        """Run the machines in this mask. With none, also reset them all."""
        mem32[self._base + _CTRL] = machines or _RESTART_ALL
        if not machines:
            mem32[self._base + _IRQ] = 0xFF

    def load(self, address: int, program: tuple[int, ...]) -> None:
        register = self._base + _INSTR_MEM0 + 4 * address
        for instruction in program:
            mem32[register] = instruction
            register += 4

    def configure(
        self,
        machine: int,
        entry: int,
        wrap: tuple[int, int],
        divider: int = FULL_SPEED,
        shift: int = 0,
        pins: int = 0,
    ) -> None:
        """Set up a stopped machine. `divider` is in 256ths; JMP PIN tests the first IN pin."""
        registers = self._registers(machine)
        mem32[registers] = divider << 8
        mem32[registers + _EXECCTRL] = (pins >> IN_BASE & 31) << 24 | wrap[0] << 12 | wrap[1] << 7
        mem32[registers + _SHIFTCTRL] = _SHIFT_RIGHT | shift
        mem32[registers + _PINCTRL] = pins
        for _ in range(self.rx_level(machine)):
            _ = mem32[self.rx_fifo(machine)]
        while not mem32[self.fifo_status] >> TX_EMPTY + machine & 1:
            self.execute(machine, programs.PULL)
        self.execute(machine, programs.JUMP | entry)

    def execute(self, machine: int, instruction: int) -> None:
        mem32[self._registers(machine) + _INSTR] = instruction

    def preset(self, machine: int, value: int, move: int = 0) -> None:
        """Put a value in OSR, and run a MOV that takes it from there."""
        mem32[self.tx_fifo(machine)] = value
        self.execute(machine, programs.PULL)
        if move:
            self.execute(machine, move)

    def make_output(self, pin: int, level: int) -> None:
        """Uses machine 0, so it comes before that one's `configure`."""
        mem32[self._registers(0) + _PINCTRL] = 1 << SET_COUNT | pin << SET_BASE
        self.execute(0, programs.SET_PINS | level)
        self.execute(0, programs.SET_OUTPUT)

    def start_counter(self, machine: int) -> None:
        self.configure(machine, programs.COUNTER, (programs.COUNTER_WRAP, programs.COUNTER))
        self.preset(machine, 0xFFFFFFFF, programs.X_FROM_OSR)

    def count(self, machine: int) -> int:
        self.execute(machine, programs.ISR_FROM_NOT_X)
        self.execute(machine, programs.PUSH)
        return mem32[self.rx_fifo(machine)]

    def wake_on(self, flag: int) -> None:
        """Let a flag end `machine.idle()`, at no cost in Python.

        MicroPython's own handler clears the flag, and calls ours only for flags in `trigger`.
        """
        rp2.PIO(self._number).irq(handler=lambda _: None, trigger=0, hard=True)
        mem32[self._base + _IRQ0_INTE] = 0x100 << flag

    def _registers(self, machine: int) -> int:
        return self._base + _SM0_CLKDIV + _MACHINE_STRIDE * machine
