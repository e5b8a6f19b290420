"""What each pin of a chip can safely do."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from wetwell.language.text import Text

Use = Literal["relay", "input", "analogue", "sda", "scl", "tx", "rx"]


class ExpanderPin(NamedTuple):
    """One bit of a PCF8574."""

    address: int
    bit: int

    def __str__(self) -> str:
        return f"{self.address:#04x}:{self.bit}"


Pin = int | ExpanderPin


def parse_pin(typed: object) -> Pin | None:
    """Read `10`, `"GP10"`, `"GPIO 10"` or `"0x20:3"`."""
    text = str(typed).strip().lower()
    if match := re.fullmatch(r"(?:gpio|gp|io)? ?([0-9]{1,3})", text):
        return int(match[1])
    if match := re.fullmatch(r"0x([23][0-9a-f]) ?: ?p?([0-7])", text):
        address = int(match[1], 16)
        if 0x20 <= address <= 0x27 or address >= 0x38:
            return ExpanderPin(address, int(match[2]))
    return None


@dataclass(frozen=True)
class Chip:
    name: str  # as MicroPython gives it
    prefix: str
    download: str  # the name of its MicroPython build
    pins: Collection[int]
    reserved: dict[int, Text]
    analogue: Collection[int]
    adc_range_v: tuple[float, float]
    strapping: Collection[int] = ()
    boots_pulled_up: Collection[int] = ()  # strapping pins that an I2C bus does not disturb
    input_only: Collection[int] = ()
    second_adc: Collection[int] = ()
    psram: Collection[int] = ()
    pulled_at_reset: dict[int, int] = field(default_factory=dict)

    def label(self, pin: Pin) -> str:
        return f"{self.prefix}{pin}" if isinstance(pin, int) else str(pin)

    def objection(self, pin: Pin, use: Use, active_low: bool) -> Text | None:
        if isinstance(pin, ExpanderPin):
            if use == "relay" and not active_low:
                return Text("is high at power-up, so it needs board.relays_active_low = true")
            return None if use in ("relay", "input") else Text("can only be a relay or a contact")
        if pin in self.reserved:
            return self.reserved[pin]
        if pin not in self.pins:
            return Text("does not exist on the {chip}", chip=self.name)
        if pin in self.strapping and not (use in ("sda", "scl") and pin in self.boots_pulled_up):
            return Text("is a strapping pin, which decides how the chip boots")
        if pin in self.input_only and use not in ("input", "analogue", "rx"):
            return Text("is input-only")
        if use == "analogue" and pin in self.second_adc:
            return Text("is on ADC2, which cannot be read while Wi-Fi is on")
        if use == "analogue" and pin not in self.analogue:
            return Text("has no ADC")
        if use == "relay" and self.pulled_at_reset.get(pin) == int(not active_low):
            return Text("is pulled to the relay's on level during a reset")
        return None

    def i2c_number(self, sda: int, scl: int) -> int | None:
        """The ESP32 routes a bus to any pins; on the RP2040 they decide which bus it is."""
        if self.name == "ESP32":
            return 0
        return sda % 4 // 2 if sda % 2 == 0 and scl % 4 == sda % 4 + 1 else None

    def uart_number(self, tx: int, rx: int, taken: Collection[int]) -> int | None:
        if self.name == "ESP32":
            return 1 + len(taken) if len(taken) < 2 else None
        number = (tx + 4) // 8 % 2
        paired = tx % 4 == 0 and rx % 4 == 1 and (rx + 4) // 8 % 2 == number
        return number if paired and number not in taken else None


RP2040 = Chip(
    name="RP2040",
    prefix="GP",
    download="RPI_PICO_W",
    pins=range(30),
    reserved=dict.fromkeys((23, 24, 25, 29), Text("belongs to the radio")),
    analogue=(26, 27, 28),
    adc_range_v=(0.0, 3.3),
)
ESP32 = Chip(
    name="ESP32",
    prefix="GPIO",
    download="ESP32_GENERIC",
    pins=set(range(40)) - {20, 24, 28, 29, 30, 31},
    reserved=dict.fromkeys(range(6, 12), Text("belongs to the flash chip"))
    | dict.fromkeys((16, 17), Text("belongs to the PSRAM on modules that have it"))
    | dict.fromkeys((1, 3), Text("belongs to the serial console")),
    analogue=range(32, 40),
    adc_range_v=(0.15, 2.45),
    strapping=(0, 2, 5, 12, 15),
    boots_pulled_up=(0, 5, 15),
    input_only=range(34, 40),
    second_adc=(4, 13, 14, 25, 26, 27),
    psram=(16, 17),
    pulled_at_reset={4: 0, 13: 0, 14: 1},
)
CHIPS = {chip.name: chip for chip in (RP2040, ESP32)}
