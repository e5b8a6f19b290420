"""A level probe that gives one register over Modbus RTU."""

from __future__ import annotations

import struct
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from wetwell.station.devices.device import LOGIC, BenchSide, SensorKeys, Terminal, Water
from wetwell.station.devices.serial import SerialDevice, SerialSide
from wetwell.station.fields import Choice, Count, Flag, quantity
from wetwell.station.units import millimetres
from wetwell.text import Text

if TYPE_CHECKING:
    from wetwell.board.profile import Profile
    from wetwell.board.wiring import Wiring
    from wetwell.report.panel.sheet import Sheet

# The key hides nothing but a method of pydantic's metaclass.
warnings.filterwarnings("ignore", 'Field name "register" in')

PARITIES = {"none": Text("No parity"), "even": Text("Even"), "odd": Text("Odd")}


class ModbusKeys(SensorKeys):
    register: Annotated[int, Count(Text("Register (Modbus)"), (0, 65535))] = 4
    function: Annotated[
        int,
        Count(
            Text("Function (Modbus)"),
            (3, 4),
            note=Text("3 reads a holding register, and 4 an input register."),
        ),
    ] = 3
    signed: Annotated[bool, Flag(Text("Signed value (Modbus)"))] = True
    scale: Annotated[
        float, quantity(Text("Length of one count (Modbus)"), "head", "mm", (0.001, 1000))
    ] = 0.001
    baud: Annotated[int, Count(Text("Baud rate (Modbus)"), (1200, 115200))] = 9600
    parity: Annotated[str, Choice(Text("Parity (Modbus)"), PARITIES)] = "none"
    stop_bits: Annotated[int, Count(Text("Stop bits (Modbus)"), (1, 2))] = 1


class Modbus(SerialDevice):
    kind = "modbus"
    label = "Modbus RTU"
    Keys = ModbusKeys
    drivers = ("modbus",)
    on_rs485 = True
    keys: ModbusKeys

    def line(self, floor: float) -> list[int]:
        zero = self.zero_mm(floor)
        return [0, zero, 1000, zero + millimetres(self.keys.scale * 1000)]

    def settings(self, wiring: Wiring, floor: float, overflow: float) -> dict[str, Any]:
        keys = self.keys
        # Probes report a fault as a value far outside their range.
        counts = (keys.range or overflow - floor) / keys.scale
        highest = min(round(1.5 * counts), 0x7FFF if keys.signed else 0xFFFF)
        copied = ("baud", "parity", "stop_bits", "register", "function", "signed")
        return {
            "driver": "modbus",
            "uart": self.uart(wiring),
            "address": keys.address or 1,
            **{name: getattr(keys, name) for name in copied},
            "valid": [round(-0.1 * counts), highest],
        }

    @classmethod
    def describe(cls, settings: dict[str, Any], line: list[int]) -> str:
        return f"Modbus, {(line[3] - line[1]) / 1000:g} mm a count"

    def bench_side(self, water: Water, wiring: Wiring) -> BenchSide:
        keys = self.keys
        return _Registers(
            water, [*self.tx_and_rx(wiring), keys.baud, keys.parity, keys.stop_bits], keys
        )

    def terminals(self, profile: Profile) -> list[Terminal]:
        keys = self.keys
        note = line_note(keys.address or 1, keys.baud, keys.parity, keys.stop_bits)
        return [Terminal(f"{self.name}_{line}", "2, 3", note) for line in ("tx", "rx")]

    def _needs_transceiver(self, wiring: Wiring) -> bool:
        return self.tx_and_rx(wiring)[0] not in wiring.profile.fitted.rs485

    def parts(self, wiring: Wiring) -> Iterator[tuple[int, Text]]:
        yield 1, Text("Level probe with Modbus RTU")
        if self._needs_transceiver(wiring):
            yield 1, Text("RS-485 transceiver for 3.3 V that switches direction by itself")

    def draw(self, sheet: Sheet, wiring: Wiring, strip: str) -> None:
        added = self._needs_transceiver(wiring)
        sheet.box((0, -4.6), (5, 0.7), Text("Probe"), self.label)
        for index, name in enumerate(("+", "A", "B", "−")):
            y = -1.3 * index
            sheet.text((4.8, y), name, "right")
            sheet.wire((5, y), (10, y))
            sheet.terminal((7, y), f"{strip}:{index + 1}")
            if index and not added:
                sheet.pin((10, y), "GND" if name == "−" else f"RS-485 {name}")
        sheet.supply((10, 0), "+24 V")
        if added:
            sheet.ground((10, -3.9))
            draw_transceiver(sheet, list(map(wiring.profile.label, self.tx_and_rx(wiring))))


def line_note(address: int, baud: int, parity: str, stop_bits: int) -> Text:
    framing = f"8{parity[0].upper()}{stop_bits}"
    return Text(
        "RS-485, address {address}, {baud} {framing}", address=address, baud=baud, framing=framing
    )


def draw_transceiver(sheet: Sheet, tx_and_rx: list[str]) -> None:
    sheet.box((10, -3.3), (19, -0.6), "RS-485", Text("automatic direction"))
    for y, bus, logic, pin in zip((-1.3, -2.6), "AB", ("DI", "RO"), tx_and_rx, strict=True):
        sheet.text((10.2, y), bus, "left")
        sheet.text((18.8, y), logic, "right")
        sheet.wire((19, y), (21, y))
        sheet.pin((21, y), pin)
    sheet.supply((14.5, -0.6), LOGIC)
    sheet.ground((14.5, -3.3))


class _Registers(SerialSide):
    def __init__(self, water: Water, line: list[Any], keys: ModbusKeys) -> None:
        super().__init__(water, line)
        self._keys = keys

    def frames(self, sent: bytes, now_ms: int) -> bytes:
        keys = self._keys
        head = bytes([keys.address or 1, keys.function])
        if sent != with_crc(head + struct.pack(">HH", keys.register, 1)):
            return b""
        counts = round((self._water.depth_mm() or 0) / 1000 / keys.scale)
        counts = counts % 65536 if keys.signed else max(counts, 0)
        return with_crc(head + struct.pack(">BH", 2, min(counts, 65535)))


def with_crc(frame: bytes) -> bytes:
    crc = 0xFFFF
    for bit in (byte >> shift & 1 for byte in frame for shift in range(8)):
        crc = (crc >> 1) ^ (0xA001 * ((crc ^ bit) & 1))
    return frame + struct.pack("<H", crc)
