"""What the top loop and its services share."""

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.net.link import Link
    from pumpctl.remote.service import Remote
    from pumpctl.service import Service
    from pumpctl.station import Station
    from pumpctl.store.settings import Settings


class Board:
    def __init__(self, slot: str, cause: str, on_trial: bool) -> None:
        self.slot = slot
        self.on_trial = on_trial  # new firmware, which is rolled back if it fails
        self.healthy = False
        self.cause, _, self.fault = cause.partition(" ")
        self.station: Station | None = None
        self.link: Link | None = None
        self.remote: Remote | None = None
        self.services: list[Service] = []
        self.has_time: bool | None = None  # from a time server. None until one was asked
        # A command leaves these for the top loop to act on.
        self.leaving: str | None = None  # why to restart, or "" to pause for an update
        self.new_settings: Settings | None = None
        self.changed: list[str] = []  # the tables in them whose services must begin again

    def renew(self, new: "Settings", changed: list[str]) -> None:
        self.new_settings = new
        self.changed += changed

    def link_state(self) -> str:
        """`up`, or why the board does not report."""
        if not self.link:
            return "not configured"
        for service in self.services:
            if service.NAME == "mqtt":
                return self.link.trouble or service.trouble or "up"
        return self.link.trouble or "no broker configured"
