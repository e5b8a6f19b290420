"""A TLS context that trusts only the station's own authorities."""

import binascii
import gc
import io
import os
import time

import machine
import tls

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.services.service import Steps


class Tls:
    """A connection needs 16 KiB in one piece. So an idle one holds that memory from the boot on,
    and whenever the real one is closed."""

    def __init__(self) -> None:
        self._idle: Any = None
        # Made anew, these would take the head of the freed block, and the buffer would move.
        self._idle_context, self._nowhere = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT), io.BytesIO()
        self.reserve()

    def reserve(self) -> None:
        if self._idle is None:
            gc.collect()
            try:
                self._idle = self._idle_context.wrap_socket(
                    self._nowhere, server_hostname="idle", do_handshake_on_connect=False
                )
            except (MemoryError, OSError):
                pass  # the real one may yet find room, and else says that it did not

    def release(self) -> None:
        if self._idle:
            self._idle.close()
        self._idle = None
        gc.collect()

    def handshake(self, steps: "Steps") -> "Steps":
        """It frees what it takes, so collections within a turn would only double its time. One
        before each turn keeps the lasting keys from lying beyond the others' garbage."""
        threshold: Any = gc.threshold()
        gc.threshold(-1)
        try:
            for pause_ms in steps:
                yield pause_ms
                gc.collect()
        finally:
            gc.threshold(threshold)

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
