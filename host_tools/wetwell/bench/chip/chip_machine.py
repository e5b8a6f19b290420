"""`machine`, with the limits and quirks of the chip in the profile."""

import _thread

import chip_errno
import chip_time
from chip_link import IS_ESP32, ask, config, tell, world

PWRON_RESET, WDT_RESET = 1, 3
if IS_ESP32:
    HARD_RESET, SOFT_RESET = 2, 5

_PINS, _FIRST_INPUT_ONLY = config["pins"], config["first_input_only"]
_LONG_TRANSFER = 16
_driven: dict = {}
_one_shots: list = []


def reset_cause() -> int:
    return {"power": PWRON_RESET, "reset": 2 if IS_ESP32 else WDT_RESET}.get(
        config["cause"], WDT_RESET
    )


def reset() -> None:
    ask("reset")


def soft_reset() -> None:
    raise SystemExit


class Pin:
    """As on the chips, each pin is one object that takes nothing from the program's heap."""

    IN, OUT, OPEN_DRAIN, PULL_UP, PULL_DOWN = 0, 1, 2, 1, 2
    _all: list = []

    def __new__(cls, number: int, *_: object, **__: object) -> "Pin":
        if not 0 <= number < _PINS:
            raise ValueError("invalid pin")
        if number == len(cls._all):
            cls._all.append(super().__new__(cls))
            cls._all[number].key = str(number)
        return cls._all[number]

    def __init__(
        self, number: int, mode: int = -1, pull: int | None = None, value: int | None = None
    ) -> None:
        if mode < 0 and hasattr(self, "_is_output"):
            return  # it stays as it is
        # The ESP32's input-only pins have no pulls, so the panel has resistors for them.
        self._open_level = int(pull == Pin.PULL_UP or number >= _FIRST_INPUT_ONLY)
        self._is_output = mode in (Pin.OUT, Pin.OPEN_DRAIN)
        if self._is_output:
            if number >= _FIRST_INPUT_ONLY:
                raise ValueError("pin can only be input")
            self.value(_driven.get(self.key, 0) if value is None else value)

    def value(self, level: int | None = None) -> int | None:
        if level is None:
            return (
                _driven[self.key]
                if self._is_output
                else world["pins"].get(self.key, self._open_level)
            )
        if self._is_output and _driven.get(self.key) != level:
            _driven[self.key] = level
            tell("drive", int(self.key), int(bool(level)))
        return None

    __call__ = value


for _number in range(_PINS):
    Pin(_number)


class _Adc:
    def __init__(self, pin: Pin) -> None:
        if int(pin.key) not in range(config["analogue"][0], config["analogue"][1] + 1):
            raise ValueError("invalid pin")
        self._key = pin.key

    def _microvolts(self) -> int:
        return world["microvolts"].get(self._key, 0)


class _Esp32Adc(_Adc):
    ATTN_11DB = 3
    _ceiling = 1_000_000

    def atten(self, attenuation: int) -> None:
        self._ceiling = 3_100_000 if attenuation == self.ATTN_11DB else 1_000_000

    def read_uv(self) -> int:
        """In steps of 1 mV, and never zero."""
        return (min(max(self._microvolts(), 142_000), self._ceiling) + 500) // 1000 * 1000


class _Rp2Adc(_Adc):
    def read_u16(self) -> int:
        code = min((self._microvolts() * 4095 + 1_650_000) // 3_300_000, 4095)
        return code << 4 | code >> 8


ADC = _Esp32Adc if IS_ESP32 else _Rp2Adc


class I2C:
    def __init__(self, bus: int, sda: Pin, scl: Pin, freq: int = 400_000) -> None:
        self._pins = int(sda.key), int(scl.key)
        self._hertz, self._sda = freq, sda
        sda._is_output = scl._is_output = False

    def _transfer(self, address: int, out: bytes, into: bytearray) -> None:
        """A byte takes nine clocks. The bench's clock is too coarse for a short transfer."""
        self._sda._open_level = int(world["bus"] == "sound")
        if world["bus"] != "sound":
            chip_time.stall(max(1000, 100 * (1 + len(out) + len(into))) if IS_ESP32 else 50)
            raise OSError(chip_errno.ETIMEDOUT)
        if len(out) >= _LONG_TRANSFER:
            chip_time.stall(-(-(1 + len(out)) * 9000 // self._hertz))
        answer = ask("i2c", self._pins, address, out.hex(), len(into))
        if answer is None:
            raise OSError(chip_errno.ENODEV if IS_ESP32 else chip_errno.EIO)
        into[:] = bytes.fromhex(answer)

    def writeto(self, address: int, data: bytes) -> None:
        self._transfer(address, data, bytearray())

    def readfrom_into(self, address: int, into: bytearray) -> None:
        self._transfer(address, b"", into)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self.writeto(address, bytes([register]) + data)

    def readfrom_mem_into(self, address: int, register: int, into: bytearray) -> None:
        self._transfer(address, bytes([register]), into)


class SPI:
    def __init__(self, bus: int, baudrate: int, **pins: Pin) -> None:
        self.pins = {name: int(pin.key) for name, pin in pins.items()}
        if IS_ESP32 and bus not in (1, 2):
            raise ValueError("SPI(%d) doesn't exist" % bus)
        for name, place in () if IS_ESP32 else (("miso", 0), ("sck", 2), ("mosi", 3)):
            if self.pins[name] % 4 != place or self.pins[name] // 8 % 2 != bus:
                raise ValueError("bad %s pin" % name.upper())


class UART:
    def __init__(
        self,
        port: int,
        baudrate: int,
        tx: Pin,
        rx: Pin,
        parity: int | None = None,
        stop: int = 1,
        txbuf: int = 256,
        rxbuf: int = 256,
    ) -> None:
        self._room = rxbuf
        self._line = (
            int(tx.key),
            int(rx.key),
            baudrate,
            {None: "none", 0: "even", 1: "odd"}[parity],
            stop,
        )
        self._received = b""

    def any(self) -> int:
        self.write(b"")
        return len(self._received)

    def readinto(self, into: bytearray) -> int | None:
        data, self._received = self._received[: len(into)], self._received[len(into) :]
        into[: len(data)] = data
        return len(data) or None

    def read(self, length: int) -> bytes | None:
        into = bytearray(length)
        return bytes(into[:count]) if (count := self.readinto(into)) else None

    def write(self, data: bytes) -> int:
        heard = bytes.fromhex(ask("uart", self._line, data.hex()))
        self._received = (self._received + heard)[: self._room]
        return len(data)


class WDT:
    def __init__(self, timeout: int = 5000) -> None:
        if timeout > 8388 and not IS_ESP32:
            raise ValueError("timeout exceeds 8388")
        tell("watchdog", timeout)

    def feed(self) -> None:
        """One feed travels with the next sleep: messages are most of what a scan costs."""
        if world["fed"]:
            tell("feed")
        world["fed"] = True


class Timer:
    """A periodic one's thread stands in for soft callbacks, which run even at the REPL. A
    one-shot comes due only while a driver waits."""

    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, number: int, period: int, callback: object, mode: int = PERIODIC) -> None:
        if number not in (range(4) if IS_ESP32 else (-1,)):
            raise ValueError("invalid Timer number")
        self._callback, self._period = callback, period
        if mode == Timer.ONE_SHOT:
            _one_shots.append(self)
            return
        _thread.start_new_thread(self._run, (open(config["ticks"], "rb"),))  # noqa: SIM115
        tell("timer", period)

    def deinit(self) -> None:
        if self in _one_shots:
            _one_shots.remove(self)

    def _run(self, ticks: object) -> None:
        while ticks.read(1):
            self._callback(self)


def delay_in_a_driver(ms: int) -> None:
    """An rp2 runs soft callbacks meanwhile."""
    if _one_shots and _one_shots[0]._period < ms:
        timer = _one_shots.pop(0)
        chip_time.stall(timer._period)
        timer._callback(timer)
        ms -= timer._period
    chip_time.stall(ms)


class RTC:
    def datetime(self, date: tuple) -> None:
        chip_time.set_time(chip_time.mktime(date[:3] + date[4:7]))
