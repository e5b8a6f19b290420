"""`tls`. An rp2 takes its buffer from the program's own heap, in one piece. An ESP32 takes it
from the memory that this heap grows into."""

import errno
import io

import chip_heap
import tls as host_tls
from chip_link import IS_ESP32, config

PROTOCOL_TLS_CLIENT, CERT_REQUIRED = host_tls.PROTOCOL_TLS_CLIENT, host_tls.CERT_REQUIRED
_BUFFERS = (16_717, 4429)

_has_room = False  # on an ESP32: a buffer was taken in time, and its place is used again


class _Idle(io.IOBase):
    """Holds the buffer for a stream that is no socket."""

    def ioctl(self, request: int, argument: int) -> int:
        self.tls_buffer = None
        return 0


class SSLContext:
    def __init__(self, protocol: int) -> None:
        self._host = host_tls.SSLContext(protocol)
        self.verify_mode = self._host.verify_mode
        self.load_verify_locations = self._host.load_verify_locations

    def wrap_socket(self, socket: object, **options: object) -> object:
        global _has_room
        if IS_ESP32:
            _has_room = _has_room or not chip_heap.has_grown()
            if not _has_room:
                raise OSError(errno.ENOMEM)
        elif not config["heap_kb"]:  # else mbedTLS itself takes it from the heap
            socket = _Idle() if isinstance(socket, io.BytesIO) else socket
            try:
                socket.tls_buffer = [bytearray(size) for size in _BUFFERS]
            except MemoryError:
                raise OSError(errno.ENOMEM)
        self._host.verify_mode = self.verify_mode
        return self._host.wrap_socket(socket, **options)
