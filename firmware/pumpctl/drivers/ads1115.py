"""A 4-20 mA loop, whose shunt an ADS1115 reads. Signals are in µA."""

from pumpctl import const
from pumpctl.drivers.sensor import Sensor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.drivers.bus import Bus

_RESULT = const(0)
_CONFIG = const(1)
_START_4096_MV_SINGLE = const(0xC3)  # the input's number goes into bits 4 and 5
_128_SPS_NO_COMPARATOR = const(0x83)
_UV_PER_COUNT = const(125)


class Driver(Sensor):
    """Each scan fetches the conversion that the scan before it started."""

    def __init__(self, spec: "dict[str, Any]", bus: "Bus") -> None:
        super().__init__(spec)
        self._bus = bus
        self._address, self._centiohms = spec["address"], spec["centiohms"]
        self._start = bytearray(
            [_START_4096_MV_SINGLE | spec["channel"] << 4, _128_SPS_NO_COMPARATOR]
        )
        self._word = bytearray(2)

    def sample(self) -> int | None:
        bus, word = self._bus, self._word
        bus.read(self._address, word, _CONFIG)
        ready = word == self._start  # not while it is busy, nor after it has reset its range
        bus.read(self._address, word, _RESULT)
        bus.write(self._address, self._start, _CONFIG)
        counts = (word[0] << 8 | word[1]) - (word[0] >> 7 << 16)
        return counts * _UV_PER_COUNT * 100 // self._centiohms if ready else None
