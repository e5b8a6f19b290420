"""The board's Ethernet port, and the cable in it."""

from typing import Any

from wetwell.boards.profile import Profile

ADDRESS_MS = 2500  # for the link and a lease
_STARTS_MS = {"w5500": 411, "lan8720": 4000}  # the driver's delays; the wait for a missing cable


class Cable:
    def __init__(self, profile: Profile) -> None:
        self.plugged = True
        self.has_dhcp = True
        self._fitted = profile.ethernet
        self.power_off()

    @property
    def is_active(self) -> bool:
        return self._started_ms is not None

    def power_off(self) -> None:
        """A WIZNET5K's driver does the same at its first error."""
        self.address: str | None = None  # a fixed one
        self._started_ms: int | None = None

    def start(self, wiring: dict[str, Any], now_ms: int) -> int:
        """Gives how long that holds the chip up. On the wrong pins nothing answers."""
        if self._fitted and self._fitted.model_dump() == wiring:
            self._started_ms = now_ms
        waits = wiring["chip"] == "w5500" or not self.plugged
        return _STARTS_MS[wiring["chip"]] if waits else 0

    def is_up(self, now_ms: int) -> bool:
        ready = self._started_ms is not None and now_ms >= self._started_ms + ADDRESS_MS
        return ready and self.plugged and bool(self.address or self.has_dhcp)
