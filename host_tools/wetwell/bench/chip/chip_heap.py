"""The heap as the firmware would have it on a chip, without the stand-ins."""

import gc
import sys

from chip_link import config, tell, world

# An ESP32's heap begins so large. It grows out of the memory that its radio and TLS need.
_ESP32_FIRST_HEAP = 56 * 1024
_CHIP_SHARE = 1 if sys.maxsize < 1 << 32 else 0.73  # of the PC's bytes, as on an emulated RP2040

_stand_ins = 0
_ballast = _pinned = None


def _fill(sizes: tuple, chain: tuple | None = None) -> tuple | None:
    """In a chain, which needs no large block itself."""
    for size in sizes:
        try:
            while True:
                chain = chain, size and bytes(size)
        except MemoryError:
            pass
    return chain


def set_aside_the_stand_ins() -> None:
    global _stand_ins, _ballast
    gc.collect()
    if config["heap_kb"]:
        room = [None] * (config["heap_kb"] * 1000 // 4)
        _ballast = _fill((4096, 256, 0))
        room.clear()  # it shrinks in place, where a stale pointer could keep a dropped one alive
        gc.collect()
    _stand_ins = gc.mem_alloc()


def in_use() -> int:
    gc.collect()
    return round((gc.mem_alloc() - _stand_ins) * _CHIP_SHARE)


def has_grown() -> bool:
    return in_use() > _ESP32_FIRST_HEAP


def _largest_block() -> int:
    for size in range(gc.mem_free() // 500 * 500, 0, -500):
        try:
            return len(bytearray(size))
        except MemoryError:
            pass
    return 0


def _fragment() -> list:
    """Leaves three quarters of what was free, in holes of 12 KiB."""
    blocks = [None] * 128
    try:
        for index in range(len(blocks)):
            blocks[index] = bytearray(4096)
    except MemoryError:
        pass
    for index in range(len(blocks)):
        if index % 4:
            blocks[index] = None
    return blocks


def _leave_crumbs() -> tuple | None:
    """Enough for a scan and a short line, and not for a module."""
    crumbs = [bytearray(1200) for _ in range(4)]
    chain = _fill((4096, 256))
    crumbs.clear()
    return chain


def after_a_scan() -> None:
    global _pinned
    if not config["heap_kb"]:
        gc.threshold(-1)  # such a heap is unlike a chip's anyway, and collections slow the bench
    if world["survey"]:
        world["survey"] = 0
        tell("heap", in_use(), _largest_block())
    if world["quirks"] and not _pinned:
        if "fragmented heap" in world["quirks"]:
            _pinned = _fragment()
        elif "full heap" in world["quirks"]:
            _pinned = _leave_crumbs()


def free_the_pinned() -> None:
    """They stand for the firmware's own objects, which go with it."""
    global _pinned
    _pinned = None
