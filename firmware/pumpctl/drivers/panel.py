"""Relays and contacts, on the chip's pins or on expanders."""

from machine import Pin

from pumpctl import const
from pumpctl.base.borrow import borrow

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Panel:
    def __init__(self, wiring: "dict[str, Any]", pumps: int) -> None:
        self.bus: Any = None
        if wiring["i2c"]:
            from pumpctl.drivers.bus import Bus

            number, sda, scl = wiring["i2c"]
            self.bus = Bus(number, sda, scl, wiring.get("i2c_hz", 100_000))
        self.tca9554: list[int] = wiring.get("tca9554", [])
        self._expanders: dict[int, Any] = {}
        signals = borrow("pumpctl.settings.signals")
        bits, places = signals.output_bits(), signals.input_places()
        self._alarm_relay = signals.ALARM_RELAY
        self._outputs = [
            (self._pin(pin, Pin.OUT, value=off), bits[name], off)
            for name, pin, off in wiring["outputs"]
        ]
        self._writers = list(self._expanders.values())
        self._expanders = {}
        pull = Pin.PULL_UP if wiring["pull_up"] else None
        self._inputs = [
            (self._pin(pin, Pin.IN, pull=pull), level) + places[name]
            for name, pin, level in wiring["inputs"]
        ]
        self._readers = list(self._expanders.values())
        self._all_expanders = self._writers + self._readers
        self._now = [0] * (1 + pumps)
        self._before = [0] * (1 + pumps)
        self.write(0, False)

    def _pin(self, pin: "Any", mode: int, **options: "Any") -> "Any":
        if isinstance(pin, int):
            return Pin(pin, mode, **options)
        from pumpctl.drivers.expander import Expander, ExpanderPin, Tca9554

        address, bit = pin
        kind = Tca9554 if address in self.tca9554 else Expander
        return ExpanderPin(self._expanders.setdefault(address, kind(self.bus, address)), bit)

    def bus_fails(self) -> bool:
        for expander in self._all_expanders:
            if not expander.answers:
                return True
        return bool(self.bus and self.bus.is_stuck)

    def read(self, contacts: list[int]) -> None:
        """A contact counts as changed once two scans agree on it."""
        for expander in self._readers:
            expander.read()
        now, before = self._before, self._now
        self._now, self._before = now, before
        for group in range(len(contacts)):
            now[group] = 0
        for pin, level, group, bit in self._inputs:
            if pin.value() == level:
                now[group] |= bit
        for group in range(len(contacts)):
            either = now[group] | before[group]
            contacts[group] = now[group] & before[group] | contacts[group] & either

    def write(self, relays: int, all_well: bool) -> None:
        """`relays` has a bit for each pump. The alarm relay is energised while all is well."""
        energised = relays | self._alarm_relay if all_well else relays
        for pin, bit, off in self._outputs:
            pin.value(1 - off if energised & bit else off)
        for expander in self._writers:
            expander.write()
