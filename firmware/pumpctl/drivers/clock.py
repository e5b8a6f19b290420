"""Clock chips with a battery. They are kept in UTC."""

import time

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.drivers.bus import Bus

_DS3231_STATUS = const(0x0F)
_HAS_STOPPED = const(0x80)  # the others have this bit in their seconds, which are then no date
_YEAR_2000 = 946_684_800
_EPOCH = _YEAR_2000 if time.gmtime(0)[0] == 2000 else 0


class ClockChip:
    def __init__(self, bus: "Bus", chip: str) -> None:
        self._bus = bus
        self._has_status = chip == "ds3231"
        self._is_nxp = chip == "pcf85063"  # its day comes before its weekday
        self._address, self._first = (0x51, 4) if self._is_nxp else (0x68, 0)

    def read(self) -> int | None:
        """Unix time, or None if its oscillator has stopped since it was set."""
        status, fields = bytearray(1), bytearray(7)
        if self._has_status:
            self._bus.read(self._address, status, _DS3231_STATUS)
        self._bus.read(self._address, fields, self._first)
        second, minute, hour, fourth, fifth, month, year = (
            (each >> 4) * 10 + (each & 15) for each in fields
        )
        day = fourth if self._is_nxp else fifth
        is_a_date = second < 60 and minute < 60 and hour < 24 and 0 < day < 32 and 0 < month < 13
        if status[0] & _HAS_STOPPED or not (is_a_date and 24 < year < 100):
            return None
        return time.mktime((2000 + year, month, day, hour, minute, second, 0, 0)) + _EPOCH

    def write(self, unix_time: int) -> None:
        year, month, day, hour, minute, second, weekday = time.gmtime(unix_time - _EPOCH)[:7]
        days = (day, (weekday + 1) % 7) if self._is_nxp else (weekday + 1, day)
        fields = (second, minute, hour) + days + (month, year % 100)
        coded = bytes(each // 10 << 4 | each % 10 for each in fields)
        self._bus.write(self._address, coded, self._first)
        if self._has_status:
            self._bus.write(self._address, b"\0", _DS3231_STATUS)
