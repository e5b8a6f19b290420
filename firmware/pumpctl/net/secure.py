"""A TLS context that trusts only the station's own authorities."""

import binascii
import gc
import os
import time

import machine
import tls

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


_RECORD_BUFFER = const(17 * 1024)


class Tls:
    """An RP2040 takes TLS's buffer from a heap that is never compacted. So room for it is set aside
    at the boot, and between connections. An ESP32 takes it from elsewhere."""

    def __init__(self) -> None:
        self._room: bytearray | None = None
        self.reserve()

    def reserve(self) -> None:
        if self._room is None and os.uname().sysname == "rp2":
            try:
                self._room = bytearray(_RECORD_BUFFER)
            except MemoryError:
                pass  # TLS may yet find room, and else says that it did not

    def release(self) -> None:
        self._room = None
        gc.collect()

    def context(self, now: int, checksum: int) -> "Any":
        """The certificate's dates are checked against the chip's clock, so that is set first."""
        if not now:
            raise OSError("clock_unset")
        date = time.gmtime(now - (946_684_800 if time.gmtime(0)[0] == 2000 else 0))
        machine.RTC().datetime(date[:3] + (date[6],) + date[3:6] + (0,))
        trust: Any = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT)
        trust.verify_mode = tls.CERT_REQUIRED
        staged = "ca-%d.txt" % checksum  # one that came from afar leaves the old one be
        with open("/" + (staged if staged in os.listdir("/") else "ca.txt")) as file:
            for line in file:
                trust.load_verify_locations(binascii.a2b_base64(line))
        return trust
