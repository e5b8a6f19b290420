"""Modbus TCP. A client that misbehaves loses its connection, and nothing else happens."""

import os
import select
import socket
import struct

from pumpctl import const
from pumpctl.control.clock import SCAN_MS
from pumpctl.modbus.server import Server, Writer
from pumpctl.net.caution import Caution
from pumpctl.services.service import Service

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.services.service import Board, Link, Steps

_MOST_CLIENTS = const(2)  # an RP2040 has five connections, and MQTT needs one
_POLL_MS = const(15)
_HEADER = const(7)
_LONGEST_REQUEST = const(260)


class Client:
    def __init__(self, stream: "Any", server: Server, link: "Link") -> None:
        self.stream = stream
        self._server, self._link = server, link
        self._heard = b""

    def serve(self) -> bool:
        """Gives whether it answered a request. Raises when the connection is to end."""
        request = self._take_request()
        if not request:
            data = self.stream.read(_LONGEST_REQUEST)
            if data == b"":
                raise EOFError
            self._heard += data or b""
            request = self._take_request()
        if request:
            answer = self._server.answer(request[_HEADER:])
            reply = request[:4] + struct.pack(">HB", 1 + len(answer), request[6]) + answer
            if self._link.write(self.stream, reply) != len(reply):
                raise EOFError  # it does not read its replies
        return bool(request)

    def _take_request(self) -> bytes:
        if len(self._heard) < _HEADER:
            return b""
        protocol, length = struct.unpack_from(">HH", self._heard, 2)
        end = _HEADER - 1 + length
        if protocol or not _HEADER < end <= _LONGEST_REQUEST:
            raise EOFError  # nothing marks where its next request begins
        request = self._heard[:end] if len(self._heard) >= end else b""
        self._heard = self._heard[len(request) :]
        return request


class Tcp(Service):
    NAME = "modbus_tcp"

    def __init__(self, board: "Board", settings: "dict[str, Any]") -> None:
        super().__init__(board)
        assert board.station
        self.doing = "Modbus"
        self._station, self._settings = board.station, settings
        self._writer = Writer(board.station.controller, settings["allow"])
        self._clients: list[Client] = []  # the one that has been silent for longest comes first
        self._caution = Caution(self, board)
        self._has_stalled = False

    def work(self) -> "Steps":
        link = self.board.link
        assert link
        yield from self._caution.sit_out()
        while not link.is_up():
            yield SCAN_MS
        listener, knocks = socket.socket(), select.poll()
        try:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.setblocking(False)
            listener.bind(("0.0.0.0", self._settings["port"]))
            listener.listen(_MOST_CLIENTS)
            knocks.register(listener, select.POLLIN)
            self.trouble = ""
            link.on_stall = self._take_the_blame if os.uname().sysname == "rp2" else None
            while True:
                for _ in knocks.ipoll(0):
                    self._admit(listener, link)
                if self._has_stalled:  # and has come through
                    self._has_stalled = False
                    self._caution.mark(False)
                yield 0 if self._clients and self._serve_clients() else _POLL_MS
        finally:
            link.on_stall = None
            while self._clients:
                self._drop(self._clients[0])
            listener.close()

    def _admit(self, listener: "Any", link: "Link") -> None:
        try:
            stream, peer = listener.accept()
        except OSError:
            return
        if not is_listed(peer[0], self._settings["clients"]):
            stream.close()
            return
        if len(self._clients) == _MOST_CLIENTS:
            self._drop(self._clients[0])
        stream.setblocking(False)
        self._clients.append(Client(stream, Server(self._station, self._writer), link))

    def _serve_clients(self) -> bool:
        """One request in a turn."""
        for client in self._clients[:]:
            try:
                if client.serve():
                    self._clients.remove(client)
                    self._clients.append(client)
                    return True
            except (OSError, EOFError):
                self._drop(client)
        return False

    def _drop(self, client: Client) -> None:
        self._clients.remove(client)
        client.stream.close()

    def _take_the_blame(self, _: object) -> None:
        """Replies that a client leaves unread fill an rp2's network memory, and then any write
        waits. That cannot be seen coming, but it can be kept from happening again and again."""
        self._has_stalled = True
        self._caution.mark(True)


def is_listed(address: str, networks: list[list[int]]) -> bool:
    """Each network is an address and the bits of it that count. With none, anyone may connect."""
    number = int.from_bytes(bytes(map(int, address.split("."))), "big")
    return not networks or any(not (number ^ base) >> 32 - bits for base, bits in networks)
