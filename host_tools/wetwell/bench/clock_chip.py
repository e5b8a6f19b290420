"""Clock chips as their data sheets describe them. A new one's oscillator has stopped."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

_STOPPED = 0x80


class _Layout(NamedTuple):
    address: int
    first: int  # the register of the seconds
    fields: str
    flag: int  # the register whose top bit says that it has stopped


_LAYOUTS = {
    "ds3231": _Layout(0x68, 0, "%S%M%H0%u%d%m%y", 0x0F),
    "ds1307": _Layout(0x68, 0, "%S%M%H0%u%d%m%y", 0),
    "pcf85063": _Layout(0x51, 4, "%S%M%H%d0%w%m%y", 4),
}


class ClockChip:
    def __init__(self, chip: str, now_ms: Callable[[], int]) -> None:
        self.plugged = True
        self._layout, self._now_ms = _LAYOUTS[chip], now_ms
        self.lose_battery()

    def lose_battery(self) -> None:
        self._stopped = _STOPPED
        self._set(datetime(2000, 1, 1))

    def _set(self, time: datetime) -> None:
        self._at_zero = time - timedelta(milliseconds=self._now_ms())

    def time(self) -> datetime:
        return self._at_zero + timedelta(milliseconds=self._now_ms())

    def on_i2c(self, address: int, written: bytes, length: int) -> bytes | None:
        own, first, fields, flag = self._layout
        if address != own or not self.plugged:
            return None
        register, data = written[0], written[1:]
        if data and register == flag:
            self._stopped = data[0] & _STOPPED
        if data and register == first:
            self._set(datetime.strptime(data.hex(), fields))
        registers = bytearray(bytes(first) + bytes.fromhex(self.time().strftime(fields)) + bytes(9))
        registers[flag] |= self._stopped
        return bytes(registers[register : register + length])
