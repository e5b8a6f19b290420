"""A session that also listens to one topic.

The library's own reader cannot bound a message's size, or tell that it was retained.
"""

from umqtt.simple import MQTTException

from pumpctl import const
from pumpctl.net.link import Deadline
from pumpctl.net.mqtt import Session
from pumpctl.net.stream import CHUNK

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from pumpctl.net.stream import Stream
    from pumpctl.services.service import Steps

    Login = tuple[Stream, str, str | None, str]

    class Mailbox(Protocol):
        inbox: bytes | None
        outbox: list[bytes] | None
        refused: int

        def is_deaf(self) -> bool: ...
        def go_deaf(self, seconds: int) -> None: ...


LONGEST_COMMAND = const(2048)
_LONGEST_SKIPPED = const(32_768)
_DEAF_S = const(3600)
_PUBLISH = const(0x30)  # with no retain flag, at QoS 0
_READ_S = const(10)


class Listener(Session):
    def __init__(self, remote: "Mailbox", topic: str, login: "Login") -> None:
        super().__init__(*login)
        self._remote, self._topic = remote, topic
        self._first = bytearray(1)
        self._subscribed = False

    def subscribe(self) -> "Steps":
        if not self._remote.is_deaf():
            self._subscribed = True
            self.client.set_callback(len)  # it insists on one, and never gets to call it
            arguments = ((self._topic + "command").encode(),)
            try:
                yield from self.call(self.client.subscribe, arguments, Deadline(_READ_S))
            except MQTTException:  # reports go on all the same
                self._remote.go_deaf(_DEAF_S)
                self._subscribed = False

    def next_step(self) -> "Steps | None":
        remote = self._remote
        if remote.outbox:
            reply, remote.outbox = remote.outbox, None
            return self.publish(self._topic + "reply", reply, False)
        if not (self._subscribed or remote.is_deaf()):
            return self.subscribe()
        if remote.inbox is None and self.stream.read_into(self._first):
            return self._take_packet(self._first[0], Deadline(_READ_S))
        return None

    def answer(self, deadline: Deadline) -> "Steps":
        while True:
            first = yield from self.stream.receive(1, deadline)
            if packet := (yield from self._take_packet(first[0], deadline)):
                return packet
            deadline.pause()  # a flood must not keep it from running out
            yield 0

    def _take_packet(self, first: int, deadline: Deadline) -> "Steps":
        """Gives it, unless it is a message."""
        length = 0
        for shift in (0, 7, 14, 21):
            digit = (yield from self.stream.receive(1, deadline))[0]
            length |= (digit & 0x7F) << shift
            if digit < 0x80:
                break
        if first & 0xF0 != _PUBLISH:
            body = yield from self.stream.receive(min(length, 3), deadline)
            return bytes([first, len(body)]) + body
        remote = self._remote
        if first == _PUBLISH and 2 <= length <= LONGEST_COMMAND and remote.inbox is None:
            body = yield from self.stream.receive(length, deadline)
            remote.inbox = body[2 + (body[0] << 8 | body[1]) :]
            return None
        remote.refused += 1
        if length > _LONGEST_SKIPPED:  # retained, it would come at every connection
            remote.go_deaf(_DEAF_S)
            raise OSError("command_too_long")
        for left in range(length, 0, -CHUNK):
            yield from self.stream.receive(min(left, CHUNK), deadline)
            yield 0
        return None
