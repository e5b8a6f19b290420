"""A02YYUW and JSN-SR04T. A frame is FF, the distance in mm, and the low byte of their sum."""

from pumpctl import const
from pumpctl.drivers.serial import SerialSensor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.drivers.bus import Bus


class Driver(SerialSensor):
    FRAME = 4

    def __init__(self, spec: "dict[str, Any]", bus: "Bus") -> None:
        super().__init__(spec, bus)
        if spec["trigger"]:
            self.request = b"\x55"

    def decode(self, frame: bytearray) -> int | None:
        if frame[0] == 0xFF and (0xFF + frame[1] + frame[2]) & 0xFF == frame[3]:
            return frame[1] << 8 | frame[2]
        return None
