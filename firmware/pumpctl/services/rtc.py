"""Keep the board's clock and a clock chip in step. A time from a PC or a server outranks both."""

from pumpctl import const
from pumpctl.drivers.clock import ClockChip
from pumpctl.services.service import Service

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.services.service import Board, Steps

_LOOK_MS = const(2000)
_LOOKS_PER_READ = const(1800)  # a board's own crystal drifts by under a second in an hour
_SLACK_S = const(2)


class Rtc(Service):
    NAME = "clock"

    def __init__(self, board: "Board", chip: str) -> None:
        super().__init__(board)
        assert board.station
        self._chip, self._record = ClockChip(board.station.panel.bus, chip), board.station.record
        self._agreed: int | None = None  # the boot time, when the two were last in step
        if self._record.boot_time is None:
            try:
                self._read()  # before the first scan, so that the boot has its time
            except OSError:
                pass  # `work` meets the same fault, and reports it

    def work(self) -> "Steps":
        record = self._record
        while True:
            for look in range(_LOOKS_PER_READ):
                boot_time, agreed = record.boot_time, self._agreed
                if boot_time and (not agreed or abs(boot_time - agreed) > _SLACK_S):
                    self._chip.write(record.time() or 0)
                    self._agreed, self.trouble = boot_time, ""
                elif not look:
                    self._read()
                yield _LOOK_MS

    def _read(self) -> None:
        time, record = self._chip.read(), self._record
        if time is None:
            self._agreed, self.trouble = None, "clock: time_lost"
            return
        if abs(time - (record.time() or 0)) > _SLACK_S:
            record.set_time(time)
        self._agreed, self.trouble = record.boot_time, ""
