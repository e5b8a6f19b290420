"""A TCP connection, with or without TLS, that never blocks."""

import errno
import select
import socket

from pumpctl import const
from pumpctl.net.link import Deadline

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from pumpctl.services.service import Steps

CHUNK = const(512)
_BUSY = (errno.EINPROGRESS, 118, 119)  # an ESP32 has been seen to give the last two meanwhile


class Stream:
    def __init__(self) -> None:
        self._raw = socket.socket()
        self._stream: Any = self._raw

    def connect(self, address: tuple[str, int], deadline: Deadline) -> "Steps":
        self._raw.setblocking(False)
        _unless_busy(self._raw.connect, address)
        connected = select.poll()
        connected.register(self._raw, select.POLLOUT)
        while not (ready := connected.poll(0)):
            yield deadline.pause()
        if ready[0][1] != select.POLLOUT:
            raise OSError(errno.ECONNREFUSED)

    def secure(self, tls: "Any", hostname: str) -> None:
        """The handshake comes with the first `send`."""
        self._stream = tls.wrap_socket(
            self._raw, server_hostname=hostname, do_handshake_on_connect=False
        )

    def send(self, data: bytes, deadline: Deadline) -> "Steps":
        while data:
            written = _unless_busy(self._stream.write, data[:CHUNK]) or 0
            data = data[written:]
            yield 0 if written else deadline.pause()

    def receive(self, length: int, deadline: Deadline) -> "Steps":
        data = b""
        while len(data) < length:
            part = _unless_busy(self._stream.read, length - len(data))
            if part == b"":
                raise OSError(errno.ECONNRESET)
            if part:
                data += part
            else:
                yield deadline.pause()
        return data

    def read_into(self, into: bytearray) -> bool:
        """Whether anything had come."""
        count = _unless_busy(self._stream.readinto, into)
        if count == 0:
            raise OSError(errno.ECONNRESET)
        return bool(count)

    def close(self) -> None:
        for stream in (self._stream, self._raw):
            try:
                stream.close()
            except Exception:  # TLS can run out of memory even here
                pass
        self._stream = None


def _unless_busy(call: "Callable[[Any], Any]", argument: object) -> "Any":
    try:
        return call(argument)
    except OSError as error:
        if error.errno not in _BUSY:
            raise
        return None
