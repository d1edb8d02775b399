"""Chooses the display's driver and its bus."""

from firmware.drivers.hd44780 import Hd44780

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

    from firmware.interfaces import Bus, Display, Section
    from qtp.screen import Screen

_CELLS_PER_CONTROLLER = 80


def _open_bus(chip: str, wiring: "Section", i2c: "I2C | None") -> "Bus":
    if i2c and wiring["bus"] == "pcf8574":
        from firmware.drivers.backpack_bus import BackpackBus

        return BackpackBus(i2c, wiring)
    if chip == "rp2040":
        from firmware.drivers.rp2_gpio_bus import Rp2GpioBus

        return Rp2GpioBus(wiring)
    from firmware.drivers.gpio_bus import GpioBus

    return GpioBus(wiring)


def open_display(
    board: "Section", i2c: "I2C | None", screen: "Screen", glass: str
) -> "tuple[Display, list[Bus]]":
    wiring = board["display"]
    if wiring["bus"] == "futaba":
        from firmware.options.futaba import Futaba

        return Futaba(wiring, screen), []
    buses = [_open_bus(board["chip"], wiring, i2c)]
    if screen.size <= _CELLS_PER_CONTROLLER:
        return Hd44780(buses[0], screen, glass), buses
    from firmware.options.two_controllers import TwoControllers

    buses.append(_open_bus(board["chip"], wiring | {"enable": wiring["enable_2"]}, i2c))
    return TwoControllers(buses, screen, glass), buses
