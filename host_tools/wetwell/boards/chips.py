"""Each chip: what its pins can safely do, its console, its Ethernet drivers and its memory."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from wetwell.language.text import Text

Use = Literal["relay", "input", "analogue", "sda", "scl", "tx", "rx"]
Console = Literal["usb", "bridge"]  # the opening of a bridge's port may reset the chip


class ExpanderPin(NamedTuple):
    """One bit of an expander."""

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
    name: str
    prefix: str
    download: str  # the name of its MicroPython build
    console: Console
    ethernet: dict[str, str]  # the class in `network` that drives each kind of port
    heap_kb: int  # for the firmware and TLS, with the radio on
    pins: Collection[int]
    reserved: dict[int, Text]
    analogue: Collection[int]
    adc_range_v: tuple[float, float]
    strapping: Collection[int] = ()
    boots_pulled_up: Collection[int] = ()  # strapping pins that an I2C bus does not disturb
    input_only: Collection[int] = ()
    second_adc: Collection[int] = ()
    psram: Collection[int] = ()
    radio: Collection[int] = ()
    pulled_at_reset: dict[int, int] = field(default_factory=dict)
    routes_freely: bool = False  # any pins can be a bus or a UART
    uart_step: int = 4  # else so far apart are the pins that can be a UART's TX
    tls_block_kb: int = 0  # that each new connection must find in the heap, in one piece
    inputs_stick_high: bool = False  # against a pull-down of over 8.2 kΩ

    def is_in(self, machine: str) -> bool:
        """By the name that MicroPython gives its board.

        >>> [CHIPS["ESP32-S3"].is_in(f"with {name}") for name in ("ESP32S3", "ESP32-S3", "ESP32")]
        [True, True, False]
        """
        said = machine.split()[-1].removesuffix("-RISCV")
        return said.replace("-", "") == self.name.replace("-", "")

    def label(self, pin: Pin) -> str:
        return f"{self.prefix}{pin}" if isinstance(pin, int) else str(pin)

    def objection(self, pin: int, use: Use, active_low: bool) -> Text | None:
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
        if self.routes_freely:
            return 0
        return sda % 4 // 2 if sda % 2 == 0 and scl % 4 == sda % 4 + 1 else None

    def spi_number(self, sck: int) -> int:
        return 1 if self.routes_freely else sck // 8 % 2

    def uart_number(self, tx: int, rx: int, taken: Collection[int]) -> int | None:
        if self.routes_freely:
            return 1 + len(taken) if len(taken) < 2 else None  # 0 is the console's
        number = (tx + 4) // 8 % 2
        paired = (tx % self.uart_step, rx % self.uart_step, (rx + 4) // 8 % 2) == (0, 1, number)
        return number if paired and number not in taken else None


_OF_THE_CONSOLE = Text("belongs to the serial console")
_OF_THE_FLASH = Text("belongs to the flash chip")

# Only the RP2040's heap was measured, on an emulator. The others are estimates, without PSRAM.
_ALL = (
    Chip(
        name="RP2040",
        prefix="GP",
        download="RPI_PICO_W",
        console="usb",
        ethernet={"w5500": "WIZNET5K"},
        heap_kb=205,
        tls_block_kb=17,
        pins=range(30),
        reserved={},
        radio=(23, 24, 25, 29),
        analogue=(26, 27, 28),
        adc_range_v=(0.0, 3.3),
    ),
    Chip(
        name="RP2350",
        prefix="GP",
        download="RPI_PICO2_W",
        console="usb",
        ethernet={},
        heap_kb=440,
        tls_block_kb=17,
        pins=range(30),
        reserved={},
        radio=(23, 24, 25, 29),
        analogue=(26, 27, 28),
        adc_range_v=(0.0, 3.3),
        uart_step=2,
        inputs_stick_high=True,  # erratum E9
    ),
    Chip(
        name="ESP32",
        prefix="GPIO",
        download="ESP32_GENERIC",
        console="bridge",
        ethernet={"lan8720": "LAN", "w5500": "LAN"},
        heap_kb=166,
        pins=set(range(40)) - {20, 24, 28, 29, 30, 31},
        reserved=dict.fromkeys(range(6, 12), _OF_THE_FLASH)
        | dict.fromkeys((1, 3), _OF_THE_CONSOLE),
        analogue=range(32, 40),
        adc_range_v=(0.15, 2.45),
        strapping=(0, 2, 5, 12, 15),
        boots_pulled_up=(0, 5, 15),
        input_only=range(34, 40),
        second_adc=(4, 13, 14, 25, 26, 27),
        psram=(16, 17),
        pulled_at_reset={4: 0, 13: 0, 14: 1},
        routes_freely=True,
    ),
    Chip(
        name="ESP32-S3",
        prefix="GPIO",
        download="ESP32_GENERIC_S3",
        console="usb",
        ethernet={"w5500": "LAN"},
        heap_kb=240,
        pins=set(range(49)) - {22, 23, 24, 25},
        reserved=dict.fromkeys(range(26, 33), _OF_THE_FLASH)
        | dict.fromkeys((19, 20, 43, 44), _OF_THE_CONSOLE),
        analogue=range(1, 11),
        adc_range_v=(0.0, 2.9),
        strapping=(0, 3, 45, 46),
        boots_pulled_up=(0,),
        second_adc=range(11, 21),
        psram=range(33, 38),
        pulled_at_reset={18: 1},  # for an instant, at power-up
        routes_freely=True,
    ),
)
CHIPS = {chip.name: chip for chip in _ALL}
