"""Wi-Fi as a link.

A Pico W's radio is a chip of its own. When that hangs, each command to it waits for a second, and
a join makes eleven. So one command tries it first, and a scan runs between any two calls.
"""

import time

import network

from pumpctl import const
from pumpctl.control.clock import SCAN_MS
from pumpctl.net.caution import DAY_MS, Caution
from pumpctl.net.link import Link

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.services.service import Board, Steps

_JOIN_SCANS = const(200)
_HUNG_MS = const(400)  # a sound radio answers a command within a few
_FAILURES_BEFORE_RESTART = const(8)
_SILENCES_BEFORE_REJOIN = const(8)
_PICO_HAS_NO_LEASE = const(2)
_KEY_EXCHANGE_FAILED = (2, 15, 204)  # the ESP32's reasons, where the password is the usual cause
_UNFIT_SECURITY = (210, 211)


class Wifi(Link):
    NAME = "wifi"

    def __init__(self, board: "Board", settings: "dict[str, Any]") -> None:
        self._radio: Any = network.WLAN(network.STA_IF)
        self._is_pico = hasattr(self._radio, "deinit")
        if not self._is_pico:
            self._radio.active(True)  # it takes its memory now, before the heap grows
        self._caution = Caution(self, board)
        super().__init__(board)
        self.doing = "Wi-Fi"
        self._settings = settings
        self._started = self._hung = self._tries_wpa3 = False
        self._restart_in_ms = 0

    def addresses(self) -> tuple[str, str, str, str]:
        return self._radio.ifconfig()

    def count_scan(self, elapsed_ms: int) -> None:
        super().count_scan(elapsed_ms)
        self._restart_in_ms = max(0, self._restart_in_ms - elapsed_ms)

    def work(self) -> "Steps":
        yield from self._caution.sit_out()
        if self._hung:
            yield self._restart_in_ms
        deaf = self.silences >= _SILENCES_BEFORE_REJOIN
        if self._hung or deaf or self.failures >= _FAILURES_BEFORE_RESTART:
            yield from self._restart()
        self.silences = 0
        if not self._started:
            yield from self._start()
        yield from self._join()
        self.trouble = ""
        while self._radio.isconnected():  # which it can claim while nothing passes
            if self.silences >= _SILENCES_BEFORE_REJOIN:
                raise OSError("nothing_passes")
            yield SCAN_MS
        raise OSError("link_lost")

    def _restart(self) -> "Steps":
        """At most once a day: radios have been seen to hang after some dozens of restarts."""
        if not self._restart_in_ms:
            self._restart_in_ms = DAY_MS
            self._switch_off()
            yield SCAN_MS

    def _switch_off(self) -> None:
        self._started = self._hung = False
        if self._is_pico:
            self._radio.deinit()  # active(False) would leave its power on
        else:
            self._radio.active(False)

    def _start(self) -> "Steps":
        radio = self._radio
        with self._caution:
            radio.active(True)
            yield SCAN_MS
            radio.config(pm=radio.PM_NONE)
        if not self._is_pico:
            radio.config(reconnects=0)  # while it retries by itself, it does not say why it fails
        self._started = True
        yield SCAN_MS

    def _join(self) -> "Steps":
        radio, began = self._radio, time.ticks_ms()
        radio.disconnect()
        self._hung = time.ticks_diff(time.ticks_ms(), began) >= _HUNG_MS
        if self._hung:
            raise OSError("radio_hung")
        yield SCAN_MS
        password = self._settings.get("password", "")
        options = {"security": radio.SEC_WPA2_WPA3} if self._tries_wpa3 else {}
        with self._caution:
            radio.connect(self._settings["ssid"], password, **options)
        for _ in range(_JOIN_SCANS):
            yield SCAN_MS
            if radio.isconnected():
                return
        status = radio.status()
        if self._is_pico and status == _PICO_HAS_NO_LEASE:
            raise OSError("no_lease")
        # Unless it is told otherwise, a Pico W joins only WPA2.
        self._tries_wpa3 = self._is_pico and bool(password) and not self._tries_wpa3
        raise OSError(_why_not_joined(status))

    def stop(self) -> None:
        super().stop()
        try:
            if self._started and not self._hung:
                self._radio.disconnect()
        except OSError:
            pass


def _why_not_joined(status: int) -> str:
    if status == network.STAT_WRONG_PASSWORD or status in _KEY_EXCHANGE_FAILED:
        return "wrong_password"
    if status == network.STAT_NO_AP_FOUND:
        return "no_network"
    if status in _UNFIT_SECURITY:
        return "unfit_security"
    return "cannot_join %d" % status
