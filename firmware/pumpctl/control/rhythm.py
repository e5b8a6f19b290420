"""How fast the well last filled, and so when it should next need a pump."""

from pumpctl import const
from pumpctl.control.clock import LONGEST_TIMER_MS, Clock
from pumpctl.control.gauge import CLEARLY_MM
from pumpctl.control.setpoints import Setpoints

_HOUR_MS = const(3_600_000)
_LEAST_PATIENCE_MS = const(120_000)
_WATCHED_RISE_MM = const(300)


class Rhythm:
    def __init__(self, clock: Clock, setpoints: Setpoints) -> None:
        self.fill_ms = 0  # from stop to start, or 0 until one has been timed
        self.fillings = 0  # timed since the boot, up to two
        self.by_the_clock = False  # the last run was
        self.is_in_doubt = False  # the first draw-down since that filling told nothing
        self._clock = clock
        self._setpoints = setpoints
        self._stopped_s = self._changed_s = self._turning = self._pumped_ml = 0
        self._rested_at = setpoints.stop[0]
        self._patience_ms = _LEAST_PATIENCE_MS
        self.retune()

    def retune(self) -> None:
        setpoints = self._setpoints
        self._band_mm = setpoints.start[0] - setpoints.stop[0]
        self._band_ml = self._above_stop(setpoints.start[0])
        self._flood_ms = self._above_stop(setpoints.overflow) * 1000 // setpoints.flows[-1]
        self._least_ms = setpoints.pumping_ms(setpoints.start[0], _WATCHED_RISE_MM, 1)

    def _above_stop(self, level: int) -> int:
        return self._setpoints.volume(level) - self._setpoints.volume(self._setpoints.stop[0])

    def rest(self, level: int) -> None:
        self._rested_at, self._stopped_s, self._pumped_ml = level, self._clock.seconds(), 0

    def follow_pumps(self, turning: int) -> None:
        self._pumped_ml = self.pumped_ml()
        self._turning, self._changed_s = turning, self._clock.seconds()

    def pumped_ml(self) -> int:
        """Since the pumps last rested, at their rated flow."""
        running_s = self._clock.seconds() - self._changed_s
        return self._pumped_ml + self._setpoints.flows[self._turning] * running_s

    def time_the_filling(self, level: int) -> None:
        """The water has called the first pump at this level."""
        rested_at, rested_s = self._rested_at, self._clock.seconds() - self._stopped_s
        if rested_s and level >= rested_at + CLEARLY_MM:
            came_ml = self._setpoints.volume(level) - self._setpoints.volume(rested_at)
            self._learn(rested_s * 1000 * self._band_ml // came_ml)
            self.by_the_clock, self._patience_ms = False, self._bounded(self._patience_ms)

    def time_the_draw_down(self) -> None:
        """From the low float to the low float, the pumps took just what came in."""
        cycle_ms = (self._clock.seconds() - self._stopped_s) * 1000
        self._learn(cycle_ms * self._band_ml // max(1, self.pumped_ml()))

    def _learn(self, fill_ms: int) -> None:
        self.fill_ms, self.fillings = min(fill_ms, LONGEST_TIMER_MS), min(self.fillings + 1, 2)
        self.is_in_doubt = False

    def rising_ms(self, depth: int) -> int:
        return self.fill_ms // self._band_mm * depth

    def _bounded(self, wait_ms: int) -> int:
        """If the inflow has returned unseen, the well is full after `_flood_ms` at the soonest."""
        if self.fill_ms:
            return min(wait_ms, self._flood_ms + 6 * _HOUR_MS)
        return max(wait_ms, self._flood_ms + _HOUR_MS // 2)

    def patience_ms(self, just_stopped: bool) -> int:
        """With a reading that may be standing still. A usual filling needs no watching."""
        depth = self._band_mm * 5 // 4 if just_stopped else _WATCHED_RISE_MM
        return max(self._bounded(max(self.rising_ms(depth), self._least_ms)), self._patience_ms)

    def be_patient(self) -> None:
        """The reading stood, and was right to: the inflow has pauses."""
        self._patience_ms = min(self.patience_ms(False), LONGEST_TIMER_MS // 4) * 4

    def until_overdue_ms(self, field_is_dead: bool) -> int:
        """Until the high float should have lifted. Where it is the usual way to start, the
        inflow may simply have fallen, so it gets three times as long."""
        setpoints = self._setpoints
        tenths = 11 if setpoints.sensors or self.by_the_clock else 30
        if self.is_in_doubt:
            tenths = 90
        high_ms = self.fill_ms * self._above_stop(setpoints.high) // self._band_ml * tenths // 10
        wait_ms = self.fill_ms if field_is_dead else high_ms
        if field_is_dead and setpoints.has_three_witnesses() and not self.by_the_clock:
            wait_ms = self.rising_ms(setpoints.start[0])  # the guard has emptied the well
        return max(0, self._bounded(wait_ms) - (self._clock.seconds() - self._stopped_s) * 1000)

    def emptying_ml(self, run_ms: int) -> int:
        """With less pumped in such a run, a low float that stays up is not to blame."""
        setpoints = self._setpoints
        most_ml = setpoints.flows[setpoints.on_mains[0]] * run_ms // 1000 * 3 // 4
        if not self.fill_ms:
            return most_ml
        held_ml = setpoints.volume(setpoints.high) - setpoints.volume(setpoints.low)
        return min(most_ml, held_ml + self._band_ml * run_ms // self.fill_ms)

    def draw_down_ms(self, field_is_dead: bool) -> int:
        """For all pumps to reach the low float, with time to spare. With the field dead, no float
        will tell, so they take just one filling."""
        setpoints, spare = self._setpoints, self._setpoints.spare_flow()
        inflow = self._band_ml * 1000 // self.fill_ms if self.fill_ms else 0
        net = max(spare, setpoints.flows[setpoints.max_running] - inflow)
        if field_is_dead:
            return self._band_ml * 1000 // net
        volume = setpoints.volume(setpoints.overflow) - setpoints.volume(setpoints.low)
        return volume * 1000 // max(spare, net // 3) + setpoints.start_delay_ms()
