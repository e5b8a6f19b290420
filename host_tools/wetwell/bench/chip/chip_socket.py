"""`socket` as on the boards. TCP reaches loopback only, and the bench answers DNS and NTP."""

import io
import socket as host_socket

import chip_errno
import chip_machine
import chip_time
from chip_link import IS_ESP32, ask, tell, world

AF_INET, SOCK_STREAM, SOCK_DGRAM = 2, 1, 2
SOL_SOCKET, SO_REUSEADDR = host_socket.SOL_SOCKET, host_socket.SO_REUSEADDR
_MOST_SOCKETS = 10 if IS_ESP32 else 5
_SILENT_DNS_MS = 14_000
_GET_FILENO, _CLOSE = 10, 4
_TCP, _NODELAY = 6, 1

_POOL_BYTES, _SEGMENT_HEADERS = 8000, 80  # an RP2040's, for all that is not yet acknowledged
_POOL_WAIT_MS = _LINGER_MS = 10_000

_open = 0
_lingering: list = []  # of closed sockets: until when, and how many bytes


def _is_up() -> bool:
    return world["wifi"] == "up" or world["lan"]


def getaddrinfo(host: str, port: int) -> list:
    if not host.replace(".", "").isdigit():
        if not ask("dns_answers"):
            chip_time.sleep_ms(_SILENT_DNS_MS)
            raise OSError(-2)
        host = "127.0.0.1"
    return [(AF_INET, SOCK_STREAM, 0, "", (host, port))]


class socket(io.IOBase):
    def __init__(self, family: int = AF_INET, kind: int = SOCK_STREAM, host: object = None) -> None:
        if _open >= _MOST_SOCKETS:
            raise OSError(chip_errno.ENOMEM)
        self._host = host or host_socket.socket()
        self._host.setblocking(False)
        self._host.setsockopt(_TCP, _NODELAY, 1)  # waits take real time, so keep them short
        self._timeout_ms = None
        self._datagrams = []
        self._closed = False
        self._unanswered = 0
        self._count(1)

    def _count(self, change: int) -> None:
        global _open
        _open += change
        tell("sockets", _open)

    def settimeout(self, seconds: float | None) -> None:
        self._timeout_ms = None if seconds is None else int(seconds * 1000)

    def setblocking(self, blocking: bool) -> None:
        self._timeout_ms = None if blocking else 0  # as on the boards, the timeout is lost

    def connect(self, address: tuple) -> None:
        if not _is_up() or not address[0].startswith("127."):
            raise OSError(chip_errno.EHOSTUNREACH)
        try:
            self._host.connect(host_socket.getaddrinfo(*address)[0][-1])
        except OSError as error:
            error = chip_errno.of_the_chip(error)
            if error.errno != chip_errno.EINPROGRESS or self._timeout_ms == 0:
                raise error

    def setsockopt(self, level: int, option: int, value: int) -> None:
        self._host.setsockopt(level, option, value)

    def bind(self, address: tuple) -> None:
        self._host.bind(host_socket.getaddrinfo("127.0.0.1", address[1])[0][-1])

    def listen(self, backlog: int) -> None:
        self._host.listen(backlog)

    def accept(self) -> tuple:
        host, peer = self._host.accept()
        try:
            if not _is_up():
                raise OSError(chip_errno.EAGAIN)
            return socket(host=host), ("%d.%d.%d.%d" % tuple(peer[4:8]), peer[2] << 8 | peer[3])
        except OSError:
            host.close()
            raise

    def _until_done(self, attempt: object) -> object:
        waited_ms = 0
        while (result := attempt()) is None and self._timeout_ms != 0:
            if self._timeout_ms is not None and waited_ms >= self._timeout_ms:
                raise OSError(chip_errno.ETIMEDOUT)
            chip_time.sleep_ms(5)
            waited_ms += 5
        return result

    def write(self, data: bytes, length: int | None = None) -> int | None:
        data = data[:length]
        self._take_from_pool(len(data))
        return self._until_done(lambda: self._host.write(data) if world["passes"] else len(data))

    def _take_from_pool(self, length: int) -> None:
        """With no room, even a non-blocking write waits. Data is held until the peer speaks."""
        _lingering[:] = [entry for entry in _lingering if entry[0] > world["ms"]]
        self._unanswered += length + _SEGMENT_HEADERS
        if not IS_ESP32 and self._unanswered + sum(held for _, held in _lingering) > _POOL_BYTES:
            chip_machine.delay_in_a_driver(_POOL_WAIT_MS)

    def read(self, length: int) -> bytes | None:
        unanswered, self._unanswered = self._unanswered, 0
        data = self._until_done(lambda: self._host.read(length) if world["passes"] else None)
        if data is None or "unread replies" in world["quirks"]:
            self._unanswered = unanswered
        return data

    def readinto(self, into: bytearray) -> int | None:
        data = self.read(len(into))
        if data:
            into[: len(data)] = data
        return None if data is None else len(data)

    def sendto(self, data: bytes, address: tuple) -> int:
        if not _is_up():
            raise OSError(chip_errno.EHOSTUNREACH)
        self._datagrams += ask("udp", address[1], data.hex())
        return len(data)

    def recv(self, length: int) -> bytes:
        datagram = self._until_done(lambda: self._datagrams.pop(0) if self._datagrams else None)
        if datagram is None:
            raise OSError(chip_errno.EAGAIN)
        return bytes.fromhex(datagram)[:length]

    def ioctl(self, request: int, argument: int) -> int:
        if request == _CLOSE:
            self.close()
        return self._host.fileno() if request == _GET_FILENO else 0

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._host.close()
            self._count(-1)
            self.tls_buffer = None
            if self._unanswered:
                _lingering.append((world["ms"] + _LINGER_MS, self._unanswered))
            if "no memory to close" in world["quirks"]:
                raise MemoryError
