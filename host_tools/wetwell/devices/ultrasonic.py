"""An ultrasonic sensor with a serial output, above the water: an A02YYUW or a JSN-SR04T."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from wetwell.devices.device import LOGIC, BenchSide, Levels, Terminal, Water
from wetwell.devices.serial import SerialDevice, SerialSide
from wetwell.language.text import Text
from wetwell.station.problems import Problem
from wetwell.station.sensors import KINDS, UltrasonicKeys
from wetwell.station.units import metres, millimetres

if TYPE_CHECKING:
    from wetwell.boards.pinout import Pinout
    from wetwell.boards.profile import Profile
    from wetwell.drawing.sheet import Sheet

BAUD = 9600
ECHO_MARGIN_MM = 300  # an echo from further below the floor than this is no level
_BLIND_ECHO_MM = 10_000
_ECHO_PERIOD_MS = 100
_TRIGGER = b"\x55"


class Ultrasonic(SerialDevice):
    kind = "ultrasonic"
    drivers = ("ultrasonic",)
    zero_note = Text("Its face")
    goes_blind = True
    keys: UltrasonicKeys

    def sight_mm(self, floor: float) -> tuple[int, int]:
        return 0, self.zero_mm(floor) - millimetres(self.keys.blind_zone)

    def mounting_problems(self, levels: Levels) -> Iterator[Problem]:
        face, lowest_face = self.keys.zero_level, levels.high + self.keys.blind_zone
        if face is None:
            message = Text("an ultrasonic sensor needs the level of its face")
            yield Problem(f"{self.name}.zero_level", message)
            return
        if millimetres(face) < millimetres(lowest_face):
            message = Text(
                "the high level is in the blind zone; the face must be at {level} or above",
                level=metres(lowest_face),
            )
            yield Problem(f"{self.name}.zero_level", message)
        yield from self._range_problems(face - levels.low)

    def mounting_warnings(self, levels: Levels) -> Iterator[Problem]:
        yield from ()

    def line(self, floor: float) -> list[int]:
        face = self.zero_mm(floor)
        return [0, face, 1000, face - 1000]

    def settings(self, pinout: Pinout, floor: float, overflow: float) -> dict[str, Any]:
        nearest = max(0, millimetres(self.keys.blind_zone) - 1)
        return {
            "driver": "ultrasonic",
            "uart": self.uart(pinout),
            "baud": BAUD,
            "trigger": self.keys.trigger,
            "valid": [nearest, self.zero_mm(floor) + ECHO_MARGIN_MM],
        }

    def bench_side(self, water: Water, pinout: Pinout) -> BenchSide:
        return _Echoes(water, [*self.tx_and_rx(pinout), 9600, "none", 1], self.keys.trigger)

    def terminals(self, profile: Profile) -> list[Terminal]:
        return [
            Terminal(f"{self.name}_tx", "2", Text("To the sensor's RX")),
            Terminal(f"{self.name}_rx", "3", Text("From the sensor's TX")),
        ]

    def parts(self, pinout: Pinout) -> Iterator[tuple[int, Text]]:
        if self.keys.trigger:
            yield 1, Text("Ultrasonic sensor JSN-SR04T, on 3.3 V")
        else:
            yield 1, Text("Ultrasonic sensor with serial output, A02YYUW or JSN-SR04T, on 3.3 V")

    def notes(self) -> Iterator[Text]:
        mode, kilohms = (2, 120) if self.keys.trigger else (1, 47)
        yield Text(
            "a JSN-SR04T sends nothing until it is set to mode {mode}. On version 3.0, bridge its"
            " pad M{mode}. On older ones, solder {kilohms} kΩ at R27.",
            mode=mode,
            kilohms=kilohms,
        )

    def draw(self, sheet: Sheet, pinout: Pinout, strip: str) -> None:
        tx, rx = map(pinout.profile.label, self.tx_and_rx(pinout))
        sheet.box((0, -4.6), (6, 0.7), KINDS[self.kind], f"{BAUD} 8N1")
        lines: dict[str, Text | str] = {"VCC": LOGIC, "RX": tx, "TX": rx, "GND": "GND"}
        for index, (theirs, ours) in enumerate(lines.items()):
            y = -1.3 * index
            sheet.text((5.8, y), theirs, "right")
            sheet.wire((6, y), (14, y))
            sheet.terminal((9, y), f"{strip}:{index + 1}")
            sheet.pin((14, y), ours)


class _Echoes(SerialSide):
    def __init__(self, water: Water, line: list[Any], waits_for_trigger: bool) -> None:
        super().__init__(water, line)
        self.waits_for_trigger = waits_for_trigger
        self._echoed_ms = 0

    def frames(self, sent: bytes, now_ms: int) -> bytes:
        count = min((now_ms - self._echoed_ms) // _ECHO_PERIOD_MS, 64)
        if count:
            self._echoed_ms = now_ms - now_ms % _ECHO_PERIOD_MS
        if self.waits_for_trigger:
            count = int(_TRIGGER in sent)
        depth = self._water.depth_mm()
        frame = struct.pack(">BH", 0xFF, _BLIND_ECHO_MM if depth is None else max(0, round(-depth)))
        return (frame + bytes([sum(frame) % 256])) * count
