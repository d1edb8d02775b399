"""Buzzers: an active one needs a level, a passive one a tone."""

from machine import PWM, Pin

from qtp.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.startup import Section

_HALF_DUTY = const(0x8000)


class ActiveBuzzer:
    def __init__(self, wiring: "Section") -> None:
        self._silent = int(wiring["active_low"])
        self._pin = Pin(wiring["pin"], Pin.OUT, value=self._silent)

    def set(self, on: bool) -> None:
        self._pin(self._silent ^ on)


class PassiveBuzzer:
    def __init__(self, wiring: "Section") -> None:
        self._silent = 0xFFFF if wiring["active_low"] else 0
        self._pwm = PWM(Pin(wiring["pin"]), freq=wiring["frequency"], duty_u16=self._silent)

    def set(self, on: bool) -> None:
        self._pwm.duty_u16(_HALF_DUTY if on else self._silent)
