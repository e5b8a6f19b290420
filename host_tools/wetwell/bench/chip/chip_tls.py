"""`tls`, which on an RP2040 takes its buffer from the program's own heap, in one piece."""

import errno

import tls as host_tls
from chip_link import IS_ESP32

PROTOCOL_TLS_CLIENT, CERT_REQUIRED = host_tls.PROTOCOL_TLS_CLIENT, host_tls.CERT_REQUIRED
_RECORD_BUFFER = 16_717


class SSLContext:
    def __init__(self, protocol: int) -> None:
        self._host = host_tls.SSLContext(protocol)
        self.verify_mode = self._host.verify_mode
        self.load_verify_locations = self._host.load_verify_locations

    def wrap_socket(self, socket: object, **options: object) -> object:
        try:
            socket.tls_buffer = None if IS_ESP32 else bytearray(_RECORD_BUFFER)
        except MemoryError:
            raise OSError(errno.ENOMEM)
        self._host.verify_mode = self.verify_mode
        return self._host.wrap_socket(socket, **options)
