"""The wires between the board's pins and the plant."""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Literal

from wetwell.bench.clock_chip import ClockChip
from wetwell.bench.expanders import Pcf8574, Tca9554
from wetwell.bench.habits import HABITS
from wetwell.bench.instruments import Instrument
from wetwell.bench.oled import Oled
from wetwell.boards.chips import ExpanderPin, Pin
from wetwell.settings.wiring import ALARM_RELAY, Wiring
from wetwell.sim.site import Site

# Stated apart from the firmware's settings, so that a wrong sense there shows here.
OPEN_WHEN_ACTIVE = ("high_float", "estop", "supply_ok", "trip", "seal", "auto")


@cache
def _pins_of(address: int) -> tuple[ExpanderPin, ...]:
    return tuple(ExpanderPin(address, bit) for bit in range(8))


class Panel:
    def __init__(self, wiring: Wiring, site: Site, log: Path, now_ms: Callable[[], int]) -> None:
        addresses = {module.chip: module.address for module in wiring.modules}
        self.oled = Oled(addresses["SSD1306"]) if "SSD1306" in addresses else None
        self.clock = ClockChip(wiring.clock, now_ms) if wiring.clock else None
        # A device that has lost count holds SDA low, until it has been clocked to its byte's end.
        self.bus: Literal["sound", "held", "dead"] = "sound"
        self._pulses = 0
        self.alarm_relay = False
        self.held: dict[str, bool] = {}  # contacts that are held closed or open by hand
        self.instruments = [Instrument(n, wiring, site) for n in range(len(wiring.sensors))]
        self._wiring, self._site, self._log = wiring, site, log
        self._driven: dict[Pin, int | None] = {}
        self.expanders = {
            pin.address: Tca9554() if pin.address in wiring.profile.tca9554 else Pcf8574()
            for pin in wiring.pins.values()
            if isinstance(pin, ExpanderPin)
        }
        self._contacts: object = None
        self._levels: dict[Pin, int] = {}
        log.touch()

    def relays_are_driven(self) -> bool:
        return None not in (
            self._driven.get(self._wiring.pins[name]) for name in self._wiring.relays
        )

    def drive(self, levels: dict[Pin, int | None]) -> None:
        if not levels.items() <= self._driven.items():
            self._driven |= levels
            self._follow_outputs()
        if self.bus == "held" and levels.get(self._wiring.pins["scl"]) == 0:
            self._pulses += 1
            self.bus = "held" if self._pulses % 9 else "sound"

    def reset(self, power_lost: bool) -> None:
        """An expander keeps its outputs through a reset, and so does an ESP32."""
        if power_lost:
            self._driven = {}
            self.expanders = {at: type(each)() for at, each in self.expanders.items()}
            for instrument in self.instruments:
                instrument.wires.lose_power()
            if self.oled:
                self.oled.lose_power()
        elif HABITS[self._wiring.profile.chip.name].port != "esp32":
            self._driven = {pin: v for pin, v in self._driven.items() if not isinstance(pin, int)}
        self._follow_outputs()

    def _follow_outputs(self) -> None:
        wiring, site = self._wiring, self._site
        on = {
            name: self._driven.get(wiring.pins[name]) == (not wiring.relays_active_low)
            for name in wiring.relays
        }
        self.alarm_relay = on.pop(ALARM_RELAY, False)
        for index, closed in enumerate(on.values()):
            if closed != bool(site.relays >> index & 1):
                site.set_relays(site.relays ^ 1 << index)
                t_s, level = site.well.time_ms / 1000, round(site.well.level(), 4)
                change = {"t_s": t_s, "pump": index + 1, "on": closed, "level_m": level}
                with self._log.open("a", encoding="utf-8") as log:
                    log.write(json.dumps(change) + "\n")

    def input_levels(self) -> dict[Pin, int]:
        """Of the pins whose contact is closed. An open one leaves its pin to the pull resistor."""
        site = self._site
        groups = (site.station_contacts(site.stir())[0], *site.pump_contacts)
        if (groups, self.held) != self._contacts:
            self._contacts, self._levels = (groups, self.held.copy()), {}
            for contact in self._wiring.contacts + self._wiring.keys:
                active = bool(groups[contact.pump] & contact.bit)
                if self.held.get(contact.name, active != (contact.kind in OPEN_WHEN_ACTIVE)):
                    closed_level = int(self._wiring.profile.inputs_closed == "high")
                    self._levels[self._wiring.pins[contact.name]] = closed_level
        return self._levels

    def microvolts(self) -> dict[str, int]:
        return {
            str(pin): round(volts * 1e6)
            for instrument in self.instruments
            for pin, volts in instrument.wires.pin_volts().items()
        }

    def i2c(self, pins: list[int], address: int, written: bytes, length: int) -> bytes | None:
        if pins != [self._wiring.pins.get("sda"), self._wiring.pins.get("scl")]:
            return None
        for device in (*(each.wires for each in self.instruments), self.oled, self.clock):
            if device and (answer := device.on_i2c(address, written, length)) is not None:
                return answer
        if not (expander := self.expanders.get(address)):
            return None
        if written:
            self.drive(dict(zip(_pins_of(address), expander.write(written), strict=True)))
        if not length:
            return b""
        levels = self.input_levels()
        return bytes([sum(levels.get(pin, 1) << pin.bit for pin in _pins_of(address))] * length)

    def uart(self, line: list[Any], sent: bytes, now_ms: int) -> bytes:
        return b"".join(each.wires.on_uart(line, sent, now_ms) for each in self.instruments)
