"""What the core is told about its station."""

from pumpctl import const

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
    sensors: "list[dict[str, Any]]"  # what each can and cannot see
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
