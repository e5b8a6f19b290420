"""One register over Modbus RTU, through a transceiver that turns itself around."""

from pumpctl import const
from pumpctl.base.crc16 import crc16, with_crc
from pumpctl.drivers.serial import SerialSensor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.drivers.bus import Bus


class Driver(SerialSensor):
    FRAME = 7

    def __init__(self, spec: "dict[str, Any]", bus: "Bus") -> None:
        super().__init__(spec, bus)
        register = spec["register"]
        request = bytes([spec["address"], spec["function"], register >> 8, register & 0xFF, 0, 1])
        self.request = with_crc(request)
        self._signed = spec["signed"]

    def decode(self, frame: bytearray) -> int | None:
        ours = frame[0] == self.request[0] and frame[1] == self.request[1] and frame[2] == 2
        if not ours or crc16(frame):
            return None
        return (frame[3] << 8 | frame[4]) - (frame[3] >> 7 << 16 if self._signed else 0)
