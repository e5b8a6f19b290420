"""`time` as on the boards: ticks that wrap at 2**30, and the chip's own epoch."""

import time as host_time

import chip_heap
from chip_link import IS_ESP32, ask, world

_PERIOD = 1 << 30
_EPOCH = 946_684_800 if IS_ESP32 else 0
_FIRST_TICK = _PERIOD - 300_000  # so that every run of over five minutes crosses the wrap

_offset_s = 0 if IS_ESP32 else 1_609_459_200  # 2000 and 2021


def ticks_ms() -> int:
    return (_FIRST_TICK + world["ms"]) % _PERIOD


def ticks_us() -> int:
    return world["ms"] * 1000 % _PERIOD


def ticks_diff(end: int, start: int) -> int:
    return (end - start + _PERIOD // 2) % _PERIOD - _PERIOD // 2


def ticks_add(ticks: int, delta: int) -> int:
    if abs(delta) >= _PERIOD // 2:
        raise OverflowError("ticks interval overflow")
    return (ticks + delta) % _PERIOD


def sleep_ms(ms: int) -> None:
    fed, world["fed"] = world["fed"], False
    ask("sleep", max(0, ms), fed)
    if fed:
        chip_heap.after_a_scan()


def stall(ms: int) -> None:
    """For the stand-ins: the chip is held up in a call, as by its flash or its radio."""
    fed, world["fed"] = world["fed"], False
    ask("stall", ms, fed)


def sleep_us(us: int) -> None:
    sleep_ms(us // 1000)


def sleep(seconds: float) -> None:
    sleep_ms(int(seconds * 1000))


def time() -> int:
    return _offset_s + world["ms"] // 1000


def set_time(seconds: int) -> None:
    global _offset_s
    _offset_s = seconds - world["ms"] // 1000


def gmtime(seconds: int | None = None) -> tuple:
    return host_time.gmtime(_EPOCH + (time() if seconds is None else seconds))[:8]


def mktime(date: tuple) -> int:
    return int(host_time.mktime(tuple(date[:6]) + (0, 0, 0))) - _EPOCH


localtime = gmtime
