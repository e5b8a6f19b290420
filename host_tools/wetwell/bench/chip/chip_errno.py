"""`errno`. An rp2 has Linux's numbers, and an ESP32 newlib's. Use it under its own name here:
the compiler would write the PC's numbers in for anything that is called `errno`."""

import errno as linux

from chip_link import IS_ESP32

_NEWLIB = {
    "EADDRINUSE": 112,
    "ECONNABORTED": 113,
    "ETIMEDOUT": 116,
    "EHOSTUNREACH": 118,
    "EINPROGRESS": 119,
    "EALREADY": 120,
    "ENOTCONN": 128,
}
_NUMBERS = {name: number for number, name in linux.errorcode.items()}
if IS_ESP32:
    _NUMBERS.update(_NEWLIB)
globals().update(_NUMBERS)
errorcode = {number: name for name, number in _NUMBERS.items()}


def of_the_chip(error: OSError) -> OSError:
    name = linux.errorcode.get(error.errno)
    return OSError(_NUMBERS[name]) if name else error
