"""The I²C bus. While it is stuck, a transfer waits for 50 ms, or on an ESP32 for a second or more.
So it then rests for four times as long, and is clocked free before it is tried again."""

import errno
import time

from machine import I2C, Pin

from pumpctl import const

_STUCK_MS = const(40)
_FREEING_PULSES = const(9)  # enough for a device to finish any byte


class Bus:
    def __init__(self, number: int, sda: int, scl: int, hertz: int) -> None:
        self._number, self._sda, self._scl, self._hertz = number, sda, scl, hertz
        self.is_stuck = False
        self._stuck_at, self._rest_ms = time.ticks_ms(), 0
        self._open()

    def _open(self) -> None:
        self._i2c = I2C(self._number, sda=Pin(self._sda), scl=Pin(self._scl), freq=self._hertz)

    def read(self, address: int, into: bytearray, register: int | None = None) -> None:
        self._transfer(address, into, register, True)

    def write(self, address: int, data: bytes | bytearray, register: int | None = None) -> None:
        self._transfer(address, data, register, False)

    def _transfer(
        self, address: int, data: bytes | bytearray, register: int | None, reads: bool
    ) -> None:
        began = time.ticks_ms()
        if self.is_stuck:
            if 0 <= time.ticks_diff(began, self._stuck_at) < self._rest_ms:
                raise OSError(errno.ETIMEDOUT)
            self._free()
        try:
            if register is None and reads:
                self._i2c.readfrom_into(address, data)
            elif register is None:
                self._i2c.writeto(address, data)
            elif reads:
                self._i2c.readfrom_mem_into(address, register, data)
            else:
                self._i2c.writeto_mem(address, register, data)
        except OSError:
            self._stuck_at = time.ticks_ms()
            took_ms = time.ticks_diff(self._stuck_at, began)
            self.is_stuck = took_ms >= _STUCK_MS or not Pin(self._sda).value()
            self._rest_ms = 4 * max(took_ms, _STUCK_MS)
            raise
        self.is_stuck = False

    def _free(self) -> None:
        clock = Pin(self._scl, Pin.OPEN_DRAIN, value=1)
        for _ in range(_FREEING_PULSES):
            for level in (0, 1):
                time.sleep_us(5)
                clock.value(level)
        self._open()
