"""The board's radio. A Pico W's is a chip of its own, which can hang."""

from typing import Literal

from wetwell.bench.air import Air

JOIN_MS = 1500
HUNG_COMMAND_MS = 1000
# How many commands each call of a Pico W's driver sends.
_COMMANDS = {"switch_on": 10, "switch_off": 1, "save_power": 6, "join": 11, "leave": 1}


class Radio:
    def __init__(self, air: Air, is_pico: bool) -> None:
        self.hung: Literal["no", "at the next join", "until powered off", "for good"] = "no"
        self.restarts = 0
        self._air = air
        self._is_pico = is_pico
        self._powered = False
        self._joined_ms: int | None = None
        self._offered, self._speaks_wpa3 = "", False

    def call(self, name: str, now_ms: int, password: str = "", wpa3: bool = False) -> int:
        """Gives how long the call holds the chip up."""
        commands = 0 if name == "switch_on" and self._powered else _COMMANDS.get(name, 0)
        if name == "switch_on":
            self._powered = True
        elif name == "join":
            self._joined_ms, self._offered, self._speaks_wpa3 = now_ms + JOIN_MS, password, wpa3
            if self.hung == "at the next join":
                self.hung = "until powered off"
        elif name != "save_power":
            self._joined_ms = None
        if name in ("switch_off", "power_off"):
            self.restarts += 1
            if name == "power_off" or not self._is_pico:
                self.power_off()
                self._air.passes = True
        return commands * HUNG_COMMAND_MS * self._is_hung()

    def power_off(self) -> None:
        self._powered, self._joined_ms = False, None
        if self.hung == "until powered off":
            self.hung = "no"

    def _is_hung(self) -> bool:
        return self._is_pico and self.hung in ("until powered off", "for good")

    def status(self, now_ms: int) -> str:
        air = self._air
        if self._joined_ms is None or self._is_hung():
            return "idle"
        if now_ms < self._joined_ms:
            return "joining"
        if not air.in_range:
            return "not found"
        if air.wpa3_only and not self._speaks_wpa3:
            return "wrong security"
        if air.password not in (None, self._offered):
            return "wrong password"
        return "up" if air.has_dhcp else "no address"
