"""Up to four push buttons. With only one, a long press stands for OK."""

import time

from machine import Pin

from pumpctl import const
from pumpctl.display.views import NEXT, OK

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.drivers.bus import Bus

_LONG_PRESS_MS = const(1000)


class Keys:
    def __init__(self, bus: "Bus", pins: "list[Any]", pressed_level: int) -> None:
        self._expanders: dict[int, Any] = {}
        self._pressed_level = pressed_level
        self._pins = [self._pin(bus, pin) for pin in pins]
        self._down = (1 << len(pins)) - 1  # so that one which is stuck down never counts
        self._down_at: Any = None  # in ticks

    def _pin(self, bus: "Bus", pin: "Any") -> "Any":
        if isinstance(pin, int):
            pull: Any = None if self._pressed_level else Pin.PULL_UP
            return Pin(pin, Pin.IN, pull=pull)
        from pumpctl.drivers.expander import Expander, ExpanderPin

        address, bit = pin
        return ExpanderPin(self._expanders.setdefault(address, Expander(bus, address)), bit)

    def poll(self) -> int | None:
        """The key that was just pressed. Polls lie further apart than a contact bounces."""
        for address in self._expanders:
            self._expanders[address].read()
        before, self._down, pressed = self._down, 0, None
        for key in range(len(self._pins)):
            if self._pins[key].value() == self._pressed_level:
                self._down |= 1 << key
                pressed = pressed if before >> key & 1 else key
        return self._time_press(pressed is not None) if len(self._pins) == 1 else pressed

    def _time_press(self, went_down: bool) -> int | None:
        if went_down:
            self._down_at = time.ticks_ms()
        if self._down_at is None:
            return None
        if self._down and time.ticks_diff(time.ticks_ms(), self._down_at) < _LONG_PRESS_MS:
            return None
        self._down_at = None
        return OK if self._down else NEXT
