"""The PC's end of the board's console."""

import base64
import json
import random
import time
import zlib
from collections.abc import Callable, Iterator
from typing import Any, Self

import serial

from pumpctl import events
from pumpctl.framing import frame, frame_text, unframe
from wetwell.deploy import ports
from wetwell.deploy.errnos import in_words
from wetwell.errors import WetwellError
from wetwell.text import Text

Reply = dict[str, Any]

PATIENCE_S = 8.0  # enough for an ESP32 that was reset by the opening of its port
REPEAT_S = 0.7
NUDGE_S = 0.1
PORT_RETURNS_S = 3.0  # a Pico W's port vanishes during a reset
PART_BYTES = 120
PROMPT = b">>> "


class Silence(WetwellError):
    """No controller answered."""


class Refused(WetwellError):
    """The controller answered with an error."""


class Console:
    def __init__(self, port: str, on_language: Callable[[str], None] = lambda _: None) -> None:
        """`on_language` is told the station's, once the board has said it."""
        self.port = port
        self._on_language = on_language
        self.at_repl = False
        self._serial: serial.Serial | None = None
        self._was_open = False
        self._received = b""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._serial:
            ports.close_port(self._serial)
        self._serial = None

    def ask(
        self, do: str, patience_s: float = PATIENCE_S, nudge: bytes = b"", **fields: Any
    ) -> Reply:
        """Repeat a request until it is answered. Each one also sets the board's clock.

        A `nudge` is sent between the repeats, slowly enough for a board to read it all.
        """
        number = random.randrange(1 << 29)
        deadline, repeat_at, nudge_at = time.monotonic() + patience_s, 0.0, 0.0
        self.at_repl, self._received = False, b""
        while (now := time.monotonic()) < deadline:
            outgoing = b""
            if now >= repeat_at:
                request = {"id": number, "do": do, "time": int(time.time()), **fields}
                outgoing, repeat_at = b"\r" + frame(request).replace(b"\n", b"\r"), now + REPEAT_S
            elif now >= nudge_at:
                outgoing, nudge_at = nudge, now + NUDGE_S
            if received := self.exchange(outgoing):
                repeat_at = max(repeat_at, now + REPEAT_S / 2) if not nudge else repeat_at
            *lines, self._received = (self._received + received).split(b"\n")
            for reply in map(_decode, lines):
                if reply.get("id") == number and "do" not in reply:
                    if "error" in reply:
                        raise _refusal(reply["error"])
                    del reply["id"]
                    if "language" in reply:
                        self._on_language(reply["language"])
                    return reply
            if self._received.endswith(PROMPT):
                self.at_repl = True
                raise Silence(
                    Text(
                        "the board on {port} is at the MicroPython prompt: it is not"
                        " controlling any pump. Run `wetwell flash`",
                        port=self.port,
                    )
                )
        raise Silence(Text("no wetwell controller answers on {port}", port=self.port))

    def exchange(self, outgoing: bytes) -> bytes:
        port = self._open()
        try:
            if outgoing:
                port.write(outgoing)
            return port.read(max(1, port.in_waiting))
        except OSError:
            self.close()
            return b""

    def _open(self) -> serial.Serial:
        deadline = time.monotonic() + PORT_RETURNS_S * (4 if self._was_open else 1)
        while not self._serial:
            try:
                self._serial = ports.open_port(self.port)
            except OSError as error:
                if time.monotonic() < deadline:
                    time.sleep(0.05)
                elif self._was_open:
                    raise WetwellError(
                        Text("the board on {port} was unplugged", port=self.port)
                    ) from None
                else:
                    raise WetwellError(ports.why_not_open(self.port, error)) from None
        self._was_open = True
        return self._serial

    def send_file(self, do: str, content: bytes, **fields: Any) -> Reply:
        """Twice if need be: a board that restarts meanwhile forgets the parts."""
        try:
            return self._send_parts(do, content, fields)
        except Refused:
            return self._send_parts(do, content, fields)

    def _send_parts(self, do: str, content: bytes, fields: dict[str, Any]) -> Reply:
        for index, start in enumerate(range(0, len(content), PART_BYTES)):
            part = base64.b64encode(content[start : start + PART_BYTES]).decode()
            self.ask("part", index=index, data=part)
        return self.ask(do, crc=zlib.crc32(content), **fields)

    def send_json(self, do: str, value: dict[str, Any]) -> Reply:
        """As UTF-8: MicroPython's JSON does not join escaped surrogate pairs."""
        text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        return self.send_file(do, frame_text(text.encode()))

    def send_settings(self, settings: dict[str, Any]) -> Reply:
        return self.send_json("settings", settings)

    def status(self) -> Reply:
        """Of a board that has a station."""
        status = self.ask("status")
        if not status["station"]:
            raise WetwellError(
                Text("the board has no settings, and its relays are off. Run `wetwell flash`")
            )
        return status

    def journal(self, station: str, first: int = 1) -> Iterator[Reply]:
        seq = first
        while True:
            reply = self.ask("log", seq=seq)
            records, seq = base64.b64decode(reply["records"]), reply["seq"]
            for start in range(0, max(len(records), 1), events.RECORD_SIZE):
                record = records[start : start + events.RECORD_SIZE]
                if event := events.unpack(record, station, reply["epoch"], seq):
                    yield event
                seq += 1
            if seq > reply["last"]:
                return


def _refusal(error: str) -> Refused:
    if "no attribute 'do_" in error:
        return Refused(Text("the board's firmware is too old for this. `wetwell flash` updates it"))
    return Refused(Text("the board refused: {error}", error=in_words(error)))


def _decode(line: bytes) -> Reply:
    try:
        message = unframe(line)
    except ValueError:
        return {}
    return message if isinstance(message, dict) else {}
