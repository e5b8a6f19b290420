"""The access point, with its DNS and NTP servers, and the ways in which they fail."""

import struct
import time
from typing import Literal

NTP_TO_UNIX_S = 2_208_988_800
LOOPBACK = bytes([127, 0, 0, 1])


class Air:
    def __init__(self) -> None:
        self.in_range = True
        self.password: str | None = None  # None takes any
        self.wpa3_only = False
        self.has_dhcp = True
        self.passes = True  # False: still "connected", but dead until the radio is restarted
        self.dns: Literal["sound", "silent", "no such name"] = "sound"
        self.ntp: Literal["sound", "silent", "stratum 0", "short", "stale"] = "sound"
        self.began = time.time()  # what NTP takes for the time when the bench started

    def answer(self, port: int, query: bytes, now_ms: int) -> list[bytes]:
        if self.passes and port in (53, 5353) and self.dns != "silent":
            return [self._name(query)]
        if self.passes and port == 123 and self.ntp != "silent":
            return [self._time(query, now_ms)]
        return []

    def _name(self, query: bytes) -> bytes:
        """Every name is an alias of loopback."""
        if self.dns == "no such name":
            return query[:2] + struct.pack("!5H", 0x8183, 1, 0, 0, 0) + query[12:]
        alias = b"\x05bench\x00"
        return b"".join(
            [
                query[:2] + struct.pack("!5H", 0x8180, 1, 2, 0, 0) + query[12:],
                struct.pack("!HHHIH", 0xC00C, 5, 1, 60, len(alias)) + alias,
                alias + struct.pack("!HHIH", 1, 1, 60, len(LOOPBACK)) + LOOPBACK,
            ]
        )

    def _time(self, query: bytes, now_ms: int) -> bytes:
        stamp = struct.pack("!II", int(self.began + now_ms / 1000 + NTP_TO_UNIX_S) % 2**32, 0)
        origin = bytes(8) if self.ntp == "stale" else query[40:48]
        reply = bytes([0x24, 0 if self.ntp == "stratum 0" else 2]) + bytes(22) + origin + stamp * 2
        return reply[:40] if self.ntp == "short" else reply
