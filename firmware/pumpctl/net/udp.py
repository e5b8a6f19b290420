"""DNS and NTP. MicroPython's own block for longer than the watchdog allows."""

import errno
import os
import socket
import struct

from pumpctl import const
from pumpctl.net.link import Deadline

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.services.service import Link, Steps

_ATTEMPTS = const(2)
_TIMEOUT_S = const(2)
_NTP_TO_UNIX_S = 2_208_988_800
_MULTICAST_DNS = ("224.0.0.251", 5353)


def resolve(name: str, link: "Link") -> "Steps":
    """Gives an address."""
    labels = name.strip(".").split(".")
    if all(label.isdigit() for label in labels):
        return name
    nonce = os.urandom(2)
    question = b"".join(bytes([len(label)]) + label.encode() for label in labels) + b"\0\0\1\0\1"
    query = nonce + b"\1\0\0\1\0\0\0\0\0\0" + question
    peer = _MULTICAST_DNS if labels[-1] == "local" else (link.addresses()[3], 53)
    reply = yield from _exchange(query, peer, nonce, 0, link)
    at = 12 + reply[5] * len(question)
    for _ in range(reply[7]):
        while 0 < reply[at] < 0xC0:
            at += reply[at] + 1
        at += 2 if reply[at] else 1
        kind, _, _, length = struct.unpack_from("!HHIH", reply, at)
        at += 10
        if kind == 1:
            return "%d.%d.%d.%d" % tuple(reply[at : at + 4])
        at += length
    raise ValueError("no_such_name")


def unix_time(server: str, link: "Link") -> "Steps":
    address = yield from resolve(server, link)
    nonce = os.urandom(8)
    reply = yield from _exchange(b"\x23" + bytes(39) + nonce, (address, 123), nonce, 24, link)
    unsynchronised = len(reply) < 48 or reply[0] >> 6 == 3 or not 0 < reply[1] < 16
    if unsynchronised or reply[40:44] == bytes(4):
        raise ValueError("bad_time")
    return (struct.unpack_from("!I", reply, 40)[0] - _NTP_TO_UNIX_S) % (1 << 32)  # good past 2036


def _exchange(query: bytes, peer: tuple[str, int], nonce: bytes, at: int, link: "Link") -> "Steps":
    """Gives the first reply that repeats the nonce at that offset."""
    port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        port.setblocking(False)
        for _ in range(_ATTEMPTS):
            deadline = Deadline(_TIMEOUT_S)
            port.sendto(query, peer)
            try:
                while True:
                    yield deadline.pause()
                    reply = _receive(port)
                    if reply[at : at + len(nonce)] == nonce:
                        link.silences = 0
                        return reply
            except OSError:
                pass
        raise OSError(errno.ETIMEDOUT)
    finally:
        port.close()


def _receive(port: socket.socket) -> bytes:
    try:
        return port.recv(512)
    except OSError:
        return b""
