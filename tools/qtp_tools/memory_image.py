"""The store on the host, over the bytes of an EEPROM or of the file store."""

from qtp.models import Model
from qtp.settings import STORED_SIZE, Settings
from qtp.store import layout
from qtp.store.store import Store
from qtp_tools.errors import UserError


class ImageMemory:
    """A `qtp.interfaces.Memory` that is never busy."""

    removable = True

    def __init__(self, image: bytearray, page_size: int) -> None:
        self.image = image
        self.size = len(image)
        self.page_size = page_size

    def busy(self) -> bool:
        return False

    def read(self, address: int, buffer: bytearray) -> None:
        buffer[:] = self.image[address : address + len(buffer)]

    def write(self, address: int, data: bytes | bytearray) -> None:
        self.image[address : address + len(data)] = data


def read_settings(image: bytearray, page_size: int, model: Model) -> Settings:
    store = Store(ImageMemory(image, page_size), model.owner)
    return Settings(model, store.read(layout.SETTINGS, STORED_SIZE))


def write_settings(image: bytearray, page_size: int, settings: Settings) -> None:
    store = Store(ImageMemory(image, page_size), settings.model.owner)
    store.write(layout.SETTINGS, settings.pack())
    while store.working():
        store.step()
    if not store.saved():
        raise UserError(f"cannot change the settings. {store.notice()[0]}")


def read_badge_configuration(image: bytearray, page_size: int, model: Model) -> int:
    return Store(ImageMemory(image, page_size), model.owner).byte(layout.BADGE)
