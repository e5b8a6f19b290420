"""The DS3231, a clock with a battery. It is kept in UTC."""

import time

from machine import I2C

from pumpctl import const

ADDRESS = const(0x68)
_TIME = const(0)
_STATUS = const(0x0F)
_HAS_STOPPED = const(0x80)
_YEAR_2000 = 946_684_800
_EPOCH = _YEAR_2000 if time.gmtime(0)[0] == 2000 else 0


def read(bus: I2C) -> int | None:
    """Unix time, or None if its oscillator has stopped since it was set."""
    status, fields = bytearray(1), bytearray(7)
    bus.readfrom_mem_into(ADDRESS, _STATUS, status)
    bus.readfrom_mem_into(ADDRESS, _TIME, fields)
    second, minute, hour, _, day, month, year = ((each >> 4) * 10 + (each & 15) for each in fields)
    is_a_date = second < 60 and minute < 60 and hour < 24 and 0 < day < 32 and 0 < month < 13
    if status[0] & _HAS_STOPPED or not (is_a_date and 24 < year < 100):
        return None
    return time.mktime((2000 + year, month, day, hour, minute, second, 0, 0)) + _EPOCH


def write(bus: I2C, unix_time: int) -> None:
    year, month, day, hour, minute, second, weekday = time.gmtime(unix_time - _EPOCH)[:7]
    fields = second, minute, hour, weekday + 1, day, month, year % 100
    bus.writeto_mem(ADDRESS, _TIME, bytes(each // 10 << 4 | each % 10 for each in fields))
    bus.writeto_mem(ADDRESS, _STATUS, b"\0")
