"""Calls that may outlast the watchdog. One that did is not made again for a day.

A file marks the call while it lasts, so that the next boot knows what to blame.
"""

import os

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.services.service import Board, Service, Steps

DAY_MS = const(86_400_000)


class Caution:
    def __init__(self, service: "Service", board: "Board") -> None:
        self._service = service
        self._name = "stall." + service.NAME
        marked = self._name in os.listdir("/")
        self._blamed = marked and board.cause == "watchdog" and not board.healthy
        if marked and not self._blamed:
            self.mark(False)

    def sit_out(self) -> "Steps":
        if self._blamed:
            self._service.trouble = self._service.doing + ": held"
            yield DAY_MS
            self._blamed = False

    def mark(self, at_risk: bool) -> None:
        try:
            if at_risk:
                open("/" + self._name, "w").close()
            else:
                os.remove("/" + self._name)
        except OSError:
            pass  # a failing flash must not cost the link

    def __enter__(self) -> None:
        self.mark(True)

    def __exit__(self, *_: object) -> None:
        self.mark(False)
