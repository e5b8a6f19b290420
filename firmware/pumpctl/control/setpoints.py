"""What the core is told about its station."""

from pumpctl import const
from pumpctl.control.clock import LONGEST_TIMER_MS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Setpoints:
    """The types of the settings that `pumpctl.declared` declares, and of what the tools derive."""

    pumps: int
    floor: int  # the elevation that the other levels count from
    low: int
    stop: list[int]
    start: list[int]
    high: int
    overflow: int
    start_band: int
    last_resort: bool
    worn_below: int  # thousandths of `rated_flow`
    off_reminder: int
    rated_flow: int  # mL/s of one pump, as its maker gives it
    max_running: int
    rotation: str
    min_cycle: int
    min_off: int
    min_run: int
    max_run: int
    stagger: int
    power_up_delay: int
    max_idle: int  # in seconds
    flows: list[int]  # rated mL/s of the station with 0, 1, 2, … pumps running
    storage: list[list[int]]  # [level, litres below it]
    sensors: "list[dict[str, Any]]"  # the `top` that each can read, and whether it `goes_blind`
    inputs: list[str]

    def __init__(self, values: "dict[str, Any]") -> None:
        self.update(values)

    def update(self, values: "dict[str, Any]") -> None:
        for name in values:
            setattr(self, name, values[name])

    def volume(self, level: int) -> int:
        """Millilitres below a level. The table's last slope goes on beyond its end."""
        rows = self.storage
        row = 1
        while level > rows[row][0] and row < len(rows) - 1:
            row += 1
        bottom, below = rows[row - 1]
        top, full = rows[row]
        return below * 1000 + (full - below) * 1000 * (level - bottom) // (top - bottom)

    def pumping_ms(self, level: int, depth: int, pumps: int) -> int:
        """How long so many pumps take to draw this depth from this level, with no inflow."""
        level = max(level, self.low + depth)
        volume = self.volume(level) - self.volume(level - depth)
        return min(volume * 1000 // self.flows[pumps], LONGEST_TIMER_MS)

    def top(self, sensor: int) -> int:
        """The highest level that this sensor will ever truly read."""
        top: int = self.sensors[sensor]["top"]
        return min(top, self.overflow)
