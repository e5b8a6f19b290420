"""The top loop: a scan every 100 ms, and between scans a turn for each service."""

import gc
import time

from pumpctl import const
from pumpctl.board import Board
from pumpctl.borrow import borrow
from pumpctl.console import Console
from pumpctl.control.clock import SCAN_MS
from pumpctl.store import saved, settings

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import WDT

    from pumpctl.service import Service
    from pumpctl.store.settings import Settings

# The table of the settings that asks for it, its module and its class. No other is imported.
_LINKS = (("wifi", "net.wifi", "Wifi"), ("ethernet", "net.ethernet", "Ethernet"))
_AT_THE_PANEL = (
    ("clock", "rtc", "Rtc"),
    ("display", "display.service", "Display"),
    ("modbus_rtu", "modbus.rtu", "Rtu"),
)
_ON_THE_LINK = (
    ("wifi", "net.timekeeper", "Timekeeper"),
    ("ethernet", "net.timekeeper", "Timekeeper"),
    ("modbus_tcp", "modbus.tcp", "Tcp"),
    ("remote", "remote.service", "Remote"),
    ("mqtt", "net.reporter", "Reporter"),
)

_LINGER_MS = const(100)  # for the last reply to get through USB before a reset
_LINGER_STEP_MS = const(2)


class App:
    def __init__(self, watchdog: "WDT", slot: str, cause: str) -> None:
        tried = saved.read("/tried").decode()
        self.board = board = Board(slot, cause, on_trial=tried == slot)
        if tried and not board.on_trial:
            board.cause = "rolled_back"
        self._watchdog = watchdog
        self._console = Console(board)
        self._configured: list[Service] = []
        board.services = [self._console, borrow("pumpctl.proving").Proving(board)]
        values = settings.load()
        if values:
            # An ESP32's heap grows out of the memory that its radio needs, so the radio is first.
            self._start_link(values)
            self._start_station(values)
            self._start_services(values)
        if board.on_trial:
            self._console.load_commands()  # firmware without these could never be updated
            borrow("pumpctl.upload")
        gc.collect()
        watchdog.feed()
        self._scanned_at = time.ticks_ms()

    def _start_station(self, values: "Settings") -> None:
        """If it fails, the relays stay off, and the console takes new settings."""
        from pumpctl.events import boot_event
        from pumpctl.station import Station

        self._watchdog.feed()
        try:
            self.board.station = station = Station(values)
        except Exception as error:
            self._note_fault(error)
        else:
            station.controller.events.append(boot_event(self.board.cause))

    def _start_link(self, values: "Settings") -> None:
        self.board.link = self.board.remote = self.board.has_time = None
        self._start(_LINKS, values)

    def _start_services(self, values: "Settings") -> None:
        if self.board.station:
            self._start(_AT_THE_PANEL + (_ON_THE_LINK if self.board.link else ()), values)

    def _start(self, choices: "tuple[tuple[str, str, str], ...]", values: "Settings") -> None:
        for table, module, name in choices:
            if values.get(table):
                try:
                    kind = getattr(__import__("pumpctl." + module, None, None, [name]), name)
                    service = kind(self.board, values[table])
                except Exception as error:
                    self._note_fault(error)
                else:
                    self._configured.append(service)
                    self.board.services.append(service)

    def _note_fault(self, error: Exception) -> None:
        if self.board.on_trial and not self.board.healthy:
            raise error
        self.board.fault = repr(error)

    def _stop_services(self) -> None:
        while self._configured:
            service = self._configured.pop()
            self.board.services.remove(service)
            service.stop()

    def run(self) -> str:
        """Returns only when a command has asked for it, with the value of `leaving`."""
        board = self.board
        while board.leaving is None or self._console.replying:
            self.run_once()
        if board.station:
            board.station.pause()
        self._stop_services()
        for _ in range(_LINGER_MS // _LINGER_STEP_MS):
            time.sleep_ms(_LINGER_STEP_MS)
        return board.leaving

    def run_once(self) -> None:
        """One pass of the loop. A scan that is due never waits for more than one turn."""
        board, pause_ms = self.board, SCAN_MS
        for service in board.services:
            pause_ms = min(pause_ms, service.take_turn())
            if self._scan_if_due():
                pause_ms = 0
        if board.new_settings:
            values, board.new_settings = board.new_settings, None
            self._stop_services()
            self._start_link(values)
            self._start_services(values)
        pause_ms = min(pause_ms, SCAN_MS - time.ticks_diff(time.ticks_ms(), self._scanned_at))
        if pause_ms > 0:
            time.sleep_ms(pause_ms)
        self._scan_if_due()

    def _scan_if_due(self) -> bool:
        """From here on, only a whole scan feeds the watchdog."""
        now = time.ticks_ms()
        elapsed_ms = time.ticks_diff(now, self._scanned_at)
        if elapsed_ms < SCAN_MS:
            return False
        self._scanned_at = now
        if self.board.station:
            self.board.station.scan(elapsed_ms)
        self._watchdog.feed()
        for service in self.board.services:
            service.count_scan(elapsed_ms)
        return True
