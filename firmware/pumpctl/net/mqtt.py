"""umqtt.simple, made to work without waiting.

The library sends a packet and then blocks for the answer. So each call is made twice. The first
gathers what it sends, and is broken off where it would wait. The second gets the answer to check.
"""

from umqtt import simple

from pumpctl import const
from pumpctl.net.link import Deadline
from pumpctl.net.stream import CHUNK, Stream

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from pumpctl.services.service import Steps

_KEEPALIVE_S = const(90)
_PUBLISH_S = const(10)
_ANSWER_BYTES = const(4)  # of a CONNACK, and of a PUBACK


class _WouldWait(Exception):
    pass


class _Payload:
    """The library takes only its length. Its pieces are sent after the library's header."""

    def __init__(self, length: int) -> None:
        self._length = length

    def __len__(self) -> int:
        return self._length


class _Tray:
    """Stands in for the library's whole `socket` module."""

    def __init__(self) -> None:
        self.outgoing = self.incoming = b""

    def socket(self) -> "_Tray":
        return self

    def getaddrinfo(self, *_: object) -> "Any":
        return [[None]]

    def connect(self, _: object) -> None:
        pass

    setblocking = connect

    def write(self, data: "Any", length: int | None = None) -> None:
        if not (self.incoming or isinstance(data, _Payload)):
            self.outgoing += bytes(data[:length])

    def read(self, length: int) -> bytes:
        if len(self.incoming) < length:
            raise _WouldWait
        data, self.incoming = self.incoming[:length], self.incoming[length:]
        return data


class Session:
    def __init__(self, stream: Stream, name: str, user: str | None, password: str) -> None:
        """Everything goes in as bytes: the library counts characters but sends UTF-8."""
        self.stream = stream
        self._tray = simple.socket = _Tray()  # type: ignore[attr-defined]
        self.client = simple.MQTTClient(
            name.encode(), "", 0, user.encode() if user else None, password.encode(), _KEEPALIVE_S
        )

    def connect(self, will_topic: str, will: bytes, deadline: Deadline) -> "Steps":
        self.client.set_last_will(will_topic.encode(), will, True, 1)
        try:
            yield from self.call(self.client.connect, (), deadline)
        except simple.MQTTException as error:
            code = error.args[0]
            raise OSError("login_refused" if code in (4, 5) else "broker_refused %d" % code)

    def publish(self, topic: str, pieces: "Any", retain: bool, length: int = 0) -> "Steps":
        """At QoS 1. With one message in flight, the network's small pool of memory never fills.
        Pieces that are no list need their `length`."""
        arguments = topic.encode(), _Payload(length or sum(map(len, pieces))), retain, 1
        return self.call(self.client.publish, arguments, Deadline(_PUBLISH_S), pieces)

    def answer(self, deadline: Deadline) -> "Steps":
        return self.stream.receive(_ANSWER_BYTES, deadline)

    def next_step(self) -> "Steps | None":
        """For a session that has work of its own."""
        return None

    def call(
        self,
        method: "Any",
        arguments: "tuple[Any, ...]",
        deadline: Deadline,
        pieces: "Iterable[bytes]" = (),
    ) -> "Steps":
        client, tray, stream = self.client, self._tray, self.stream
        client.pid = packet_id = client.pid % 0xFFFF  # it would count on into the illegal id 0
        try:
            method(*arguments)
        except _WouldWait:
            pass
        chunk, tray.outgoing = tray.outgoing, b""
        for piece in pieces:
            if len(chunk) + len(piece) > CHUNK:
                yield from stream.send(chunk, deadline)
                chunk = b""
            chunk += piece
        yield from stream.send(chunk, deadline)
        client.pid, tray.incoming = packet_id, (yield from self.answer(deadline))
        try:
            method(*arguments)
        except (_WouldWait, AssertionError):
            raise OSError("not_mqtt")
