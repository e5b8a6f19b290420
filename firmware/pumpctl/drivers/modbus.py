"""One register over Modbus RTU, through a transceiver that turns itself around."""

from machine import I2C

from pumpctl import const
from pumpctl.drivers.serial import SerialSensor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Driver(SerialSensor):
    FRAME = 7

    def __init__(self, spec: "dict[str, Any]", bus: I2C) -> None:
        super().__init__(spec, bus)
        register = spec["register"]
        request = bytes([spec["address"], spec["function"], register >> 8, register & 0xFF, 0, 1])
        crc = _crc16(request)
        self.request = request + bytes([crc & 0xFF, crc >> 8])
        self._signed = spec["signed"]

    def decode(self, frame: bytearray) -> int | None:
        ours = frame[0] == self.request[0] and frame[1] == self.request[1] and frame[2] == 2
        if not ours or _crc16(frame):
            return None
        return (frame[3] << 8 | frame[4]) - (frame[3] >> 7 << 16 if self._signed else 0)


def _crc16(data: bytes | bytearray) -> int:
    """Zero for a frame that ends in its own CRC."""
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc
