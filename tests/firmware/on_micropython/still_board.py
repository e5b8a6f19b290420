"""A `machine` whose inputs never change and which allocates nothing, over a flash in RAM."""

import sys

import vfs

BLOCK = 4096


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1
    levels = {}

    def __init__(self, number, mode=-1, pull=None, value=None):
        self.number = number

    def value(self, level=None):
        if level is not None:
            Pin.levels[self.number] = level
        return Pin.levels.get(self.number, 1)


class ADC:
    counts = 0

    def __init__(self, pin):
        self._ripple = 0

    def read_u16(self):
        self._ripple = (self._ripple + 7) % 61
        return ADC.counts + self._ripple


class WavyADC(ADC):
    height = 0

    def read_u16(self):
        crest = sys.modules["time"].now // 300 % 2
        return super().read_u16() + (self.height if crest else -self.height)


class I2C:
    counts = 0
    expander = 0xFF

    def __init__(self, bus, sda, scl, freq):
        self._config = bytearray(2)

    def readfrom_into(self, address, into):
        into[0] = I2C.expander

    def writeto(self, address, data):
        pass

    def writeto_mem(self, address, register, data):
        self._config[0], self._config[1] = data[0], data[1]

    def readfrom_mem_into(self, address, register, into):
        into[0] = self._config[0] if register else I2C.counts >> 8
        into[1] = self._config[1] if register else I2C.counts & 0xFF


class UART:
    frame = b""

    def __init__(self, port, baud, parity, stop, tx, rx):
        self._at = 0

    def any(self):
        return len(UART.frame)

    def readinto(self, into):
        into[0] = UART.frame[self._at]
        self._at = (self._at + 1) % len(UART.frame)

    def write(self, data):
        pass


class Timer:
    pass


class Watchdog:
    def __init__(self):
        self.feeds = 0

    def feed(self):
        self.feeds += 1


class Time:
    now = 0

    def ticks_ms(self):
        return self.now

    def ticks_add(self, ticks, delta):
        return ticks + delta

    def ticks_diff(self, end, start):
        return end - start

    def sleep_ms(self, ms):
        self.now += ms


class Flash:
    def __init__(self, blocks):
        self.data = bytearray(blocks * BLOCK)
        self.erases = [0] * blocks

    def readblocks(self, block, into, offset):
        start = block * BLOCK + offset
        into[:] = memoryview(self.data)[start : start + len(into)]

    def writeblocks(self, block, data, offset):
        start = block * BLOCK + offset
        self.data[start : start + len(data)] = data

    def ioctl(self, request, block):
        if request == 6:
            self.erases[block] += 1
        return {4: len(self.erases), 5: BLOCK}.get(request, 0)


def install(signals):
    sys.modules["machine"] = sys.modules["network"] = sys.modules[__name__]
    sys.modules["time"] = Time()
    Pin.levels = {int(pin): level for pin, level in signals.get("pins", {}).items()}
    ADC.counts = I2C.counts = signals.get("counts", 0)
    if "waves" in signals:
        WavyADC.height = signals["waves"]
        sys.modules["machine"].ADC = WavyADC
    I2C.expander = signals.get("expander", 0xFF)
    UART.frame = bytes(signals.get("frame", []))


def mount(flash, program_size=256):
    """The PC's files move to /pc."""
    vfs.VfsLfs2.mkfs(flash, progsize=program_size)
    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(flash, progsize=program_size), "/")
    vfs.mount(vfs.VfsPosix(), "/pc")
    sys.path[:] = ["/pc" + folder for folder in sys.path if folder.startswith("/")]
