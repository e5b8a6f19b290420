"""The line of the board's Modbus server, as a pseudo-terminal."""

from pathlib import Path
from typing import Any

from wetwell.bench.serial_port import SerialPort
from wetwell.settings.wiring import Wiring
from wetwell.station import Station


class Rs485:
    def __init__(self, station: Station, wiring: Wiring, link: Path) -> None:
        keys, pins = station.modbus, [wiring.pins[f"modbus_{end}"] for end in ("tx", "rx")]
        self._line = [*pins, keys.baud, keys.parity, keys.line_stop_bits]
        self.port = SerialPort(link)
        self.port.plug()

    def on_uart(self, line: list[Any], sent: bytes) -> bytes:
        if line != self._line:
            return b""
        self.port.unsent = b""  # on a wire, what nobody listens to is gone
        self.port.send(sent)
        return self.port.read()
