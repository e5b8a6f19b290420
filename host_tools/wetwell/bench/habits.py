"""How each chip behaves under MicroPython. It is stated apart from `boards/chips.py`, so that a
wrong entry there shows on the bench."""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Habits:
    port: Literal["rp2", "esp32"]
    machine: str  # the last word of `os.uname().machine`
    pins: int
    first_input_only: int
    analogue: tuple[int, int]  # the first pin, and the last
    phys: tuple[str, ...]  # that `network.LAN` can drive
    flash_blocks: int
    read_us: int  # an estimate. An rp2 reads its flash as memory, and an ESP32 through a driver
    stack: int


_RP2040 = Habits("rp2", "RP2040", 30, 30, (26, 29), (), 212, 3, 8192)
_ESP32 = Habits("esp32", "ESP32", 40, 34, (32, 39), ("lan8720", "w5500"), 512, 200, 16_384)
HABITS = {
    "RP2040": _RP2040,
    "RP2350": replace(_RP2040, machine="RP2350", flash_blocks=640, stack=12_288),
    "ESP32": _ESP32,
    "ESP32-S3": Habits("esp32", "ESP32S3", 49, 49, (1, 10), ("w5500",), 3584, 200, 16_384),
}
