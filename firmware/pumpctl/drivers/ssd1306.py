"""An SSD1306 of 128 by 64 dots. It is written half a row at a time, so no write is long."""

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.drivers.bus import Bus

WIDTH = const(128)
ROWS = const(8)  # of 8 dots
HALF = const(64)

_AT_ONCE = const(32)  # on a dead bus, an ESP32 waits 0.1 s for each byte
_COMMANDS = const(0x00)
_DATA = const(0x40)
_SET_UP = (
    b"\xa8\x3f\xd3\x00\x40\xda\x12"  # 64 lines, with no offset, wired in turn
    b"\xa1\xc8"  # with its pins at the top
    b"\x20\x02"  # addressed row by row
    b"\x81\x4f"  # a low contrast, for a longer life
    b"\xa4\xa6\x2e"  # show the memory as it is, and do not scroll
    b"\x8d\x14"  # the charge pump
)


class Ssd1306:
    def __init__(self, bus: "Bus", address: int) -> None:
        self._bus = bus
        self._address = address

    def set_up(self) -> None:
        self._bus.write(self._address, _SET_UP, _COMMANDS)

    def light(self, on: bool) -> None:
        self._bus.write(self._address, b"\xaf" if on else b"\xae", _COMMANDS)

    def write(self, row: int, column: int, dots: bytearray) -> None:
        place = bytes([0xB0 | row, column & 15, 0x10 | column >> 4])
        self._bus.write(self._address, place, _COMMANDS)
        for at in range(column, column + HALF, _AT_ONCE):
            self._bus.write(self._address, dots[at : at + _AT_ONCE], _DATA)
