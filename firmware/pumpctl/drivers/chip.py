"""A 4-20 mA loop, whose shunt the chip's own ADC reads. Signals are in µA."""

from machine import ADC, Pin

from pumpctl import const
from pumpctl.drivers.sensor import Sensor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.drivers.bus import Bus

_SAMPLES = const(16)


class Driver(Sensor):
    def __init__(self, spec: "dict[str, Any]", _: "Bus") -> None:
        super().__init__(spec)
        self._adc: Any = ADC(Pin(spec["pin"]))
        self._calibrated = hasattr(self._adc, "read_uv")  # the ESP32's is; the RP2040's is not
        if self._calibrated:
            self._adc.atten(self._adc.ATTN_11DB)
        self._centiohms, self._offset_uv = spec["centiohms"], spec["offset_uv"]

    def sample(self) -> int:
        total = 0
        for _ in range(_SAMPLES):
            total += self._adc.read_uv() if self._calibrated else self._adc.read_u16() * 5035 // 100
        return (total // _SAMPLES - self._offset_uv) * 100 // self._centiohms
