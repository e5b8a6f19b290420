"""A TCP connection, with or without TLS, that never blocks."""

import errno
import select
import socket

from pumpctl import const
from pumpctl.net.link import Deadline

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.services.service import Link, Steps

CHUNK = const(512)


class Stream:
    def __init__(self, link: "Link") -> None:
        self._link = link
        self._raw = socket.socket()
        self._stream: Any = self._raw

    def connect(self, address: tuple[str, int], deadline: Deadline) -> "Steps":
        self._raw.setblocking(False)
        try:
            self._raw.connect(address)
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                raise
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
            written = self._link.write(self._stream, data[:CHUNK]) or 0
            data = data[written:]
            yield 0 if written else deadline.pause()

    def receive(self, length: int, deadline: Deadline) -> "Steps":
        data = b""
        while len(data) < length:
            part = self._stream.read(length - len(data))
            if part == b"":
                raise OSError(errno.ECONNRESET)
            if part:
                data += part
            else:
                yield deadline.pause()
        return data

    def read_into(self, into: bytearray) -> bool:
        """Whether anything had come."""
        count = self._stream.readinto(into)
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
