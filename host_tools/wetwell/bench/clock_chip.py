"""A DS3231 as its data sheet describes it. It comes new, so its oscillator has stopped."""

from collections.abc import Callable
from datetime import datetime, timedelta

ADDRESS = 0x68
_STATUS = 0x0F
_NEW_STATUS = 0x88


class ClockChip:
    def __init__(self, now_ms: Callable[[], int]) -> None:
        self.plugged = True
        self._now_ms = now_ms
        self.lose_battery()

    def lose_battery(self) -> None:
        self._status = _NEW_STATUS
        self._set(datetime(2000, 1, 1))

    def _set(self, time: datetime) -> None:
        self._at_zero = time - timedelta(milliseconds=self._now_ms())

    def time(self) -> datetime:
        return self._at_zero + timedelta(milliseconds=self._now_ms())

    def on_i2c(self, address: int, written: bytes, length: int) -> bytes | None:
        if address != ADDRESS or not self.plugged:
            return None
        register, data = written[0], written[1:]
        if data and register == _STATUS:
            self._status = data[0]
        elif data and register == 0:
            self._set(datetime.strptime(data[:3].hex() + data[4:7].hex(), "%S%M%H%d%m%y"))
        time = bytes.fromhex(f"{self.time():%S%M%H0%u%d%m%y}")
        return (time.ljust(_STATUS, b"\0") + bytes([self._status]))[register : register + length]
