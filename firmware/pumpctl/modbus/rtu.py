"""Modbus RTU on a line that other devices may share."""

import time

from machine import UART, Pin

from pumpctl import const
from pumpctl.base.crc16 import crc16, with_crc
from pumpctl.modbus.server import Server, Writer
from pumpctl.services.service import Service

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.services.service import Board, Steps

_LONGEST_FRAME = const(256)
_BUFFER = const(512)  # a whole reply fits, so a write never waits
_LEAST_POLL_MS = const(15)
_LATE_MS = const(500)  # after a stall so long, the master may be speaking to another
_USUAL_LENGTHS = (8, 11)  # of a read or a write, and of a write by function 16
_PARITIES = {"none": None, "even": 0, "odd": 1}


class Rtu(Service):
    NAME = "modbus_rtu"

    def __init__(self, board: "Board", settings: "dict[str, Any]") -> None:
        super().__init__(board)
        assert board.station
        port, tx, rx = settings["uart"]
        self._uart = UART(
            port,
            settings["baud"],
            parity=_PARITIES[settings["parity"]],
            stop=settings["stop_bits"],
            tx=Pin(tx),
            rx=Pin(rx),
            txbuf=_BUFFER,
            rxbuf=_BUFFER,
        )
        self._address = settings["address"]
        self._silence_ms = max(_LEAST_POLL_MS, 44_000 // settings["baud"])  # four characters
        self._server = Server(board.station, Writer(board.station.controller, settings["allow"]))

    def work(self) -> "Steps":
        """It speaks only after a silence, and only to the frame just before that."""
        self.trouble = ""
        heard, burst, polled_at = b"", 0, time.ticks_ms()
        while True:
            was_stalled = time.ticks_diff(time.ticks_ms(), polled_at) > _LATE_MS
            polled_at = time.ticks_ms()
            if was_stalled:
                self._uart.read(self._uart.any())
                heard, burst = b"", 0
            elif waiting := self._uart.any():
                data = self._uart.read(waiting) or b""
                heard, burst = (heard + data)[-_LONGEST_FRAME:], burst + len(data)
            elif burst:
                if request := last_frame(heard, burst, self._address):
                    self._uart.write(with_crc(request[:1] + self._server.answer(request[1:-2])))
                    heard = b""
                burst = 0
            yield self._silence_ms


def last_frame(heard: bytes, burst: int, address: int) -> bytes | None:
    """Polls are too coarse for the gaps between frames. So a request is also looked for by its
    length, which finds one that follows another device's frame, or that came in pieces."""
    for length in (burst,) + _USUAL_LENGTHS:
        frame = heard[-length:]
        is_ours = 4 <= length == len(frame) and frame[0] == address and frame[1] < 0x80
        if is_ours and not crc16(frame):
            return frame
    return None
