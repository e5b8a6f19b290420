"""What is wanted: how many pumps, and when one should hand over. `protection` may still say no."""

from pumpctl import const
from pumpctl.control.clock import LONGEST_TIMER_MS, Clock, Timer
from pumpctl.control.gauge import CLEARLY_MM, MOVED_MM
from pumpctl.control.level import Level
from pumpctl.control.probes import DRAW_DOWN, PAUSE, SHORT_RUN
from pumpctl.control.protection import Protection
from pumpctl.control.pump import FAILED, LOCKED_OUT, WEAK, Pump
from pumpctl.control.setpoints import Setpoints
from pumpctl.control.stages import RISING_MM, Stages

_AT_THE_TOP_MM = const(11)
_SLOW_FALL_MM = const(1)  # a pump with 2 % to spare does no more in that time
_STALLED_MS = const(600_000)
_STAYS_HIGH_MS = const(15_000)
_GAMBLE_MS = const(240_000)
_LONG_RUN_MS = const(86_400_000)  # a lead pump may well run from morning to night
_LONG_RUN_ON_FLOATS_MS = const(120_000)


class Demand:
    def __init__(
        self, clock: Clock, setpoints: Setpoints, level: Level, protection: Protection
    ) -> None:
        self.stages = Stages(clock, setpoints, level)
        self.pumps = 0  # wanted on, those on Hand included
        self.reason = "level"  # for which they start
        self.swap = False  # a running pump may be blocked, so a fresh one should take its place
        self.losing = False  # the well is high and not falling, so every pump is to be tried
        self.stalled = False  # and for so long or so far that a weak one gets a try too
        self._clock = clock
        self._setpoints = setpoints
        self._level = level
        self._protection = protection
        self._spare_stages = self._swaps = 0
        self._mark: int | None = None
        self._patience = Timer(clock)
        self._blind_patience = Timer(clock)
        self._gamble = Timer(clock)
        self._gambles = self._long_run_ms = 0
        self.retune()

    def retune(self) -> None:
        setpoints = self._setpoints
        draw_down_ms = setpoints.pumping_ms(setpoints.high, setpoints.high - setpoints.stop[0], 1)
        self._long_run_ms = max(_LONG_RUN_MS, min(draw_down_ms, LONGEST_TIMER_MS // 20) * 20)

    def update(self, running: int, field_is_dead: bool) -> None:
        """Rule 6: a pump for each stage that is called, up to `max_running`."""
        probes, protection = self._level.probes, self._protection
        self.stages.update(running, protection.high, protection.dry, field_is_dead)
        called, most = self.stages.count, self._setpoints.max_running
        self.pumps, self.reason = called if called < most else most, "level"
        if probes.state == PAUSE:
            self.pumps = min(self.pumps, probes.pumps)
        elif probes.state == DRAW_DOWN:
            self.pumps, self.reason = most, "check"
        elif probes.state == SHORT_RUN and not called:
            self.pumps, self.reason = 1, "check"
        spare_stages = called - most if called > most else 0
        if spare_stages != self._spare_stages:
            self.swap = spare_stages > self._spare_stages and running >= most
            self._spare_stages = spare_stages
        if protection.high:
            self._follow_high_water()
        elif self._mark is not None:
            self._mark, self._swaps, self.losing, self.stalled = None, 0, False, False
            self._gambles = 0
            self._gamble.stop()

    def _follow_high_water(self) -> None:
        gauge, mark = self._level.gauge, self._mark
        # Where the sensor cannot show a rise, the well's staying high has to tell.
        top = self._setpoints.top(gauge.index) - _AT_THE_TOP_MM - gauge.jitter() if gauge else 0
        blind = not gauge or self._level.disputed or gauge.at_least(top)
        stays_high = blind and not self._blind_patience.running()
        stalled = not self._patience.running()
        fall_mm = 2 if stays_high else _SLOW_FALL_MM if stalled else MOVED_MM
        if mark is None or (gauge and not gauge.at_least(mark - fall_mm)):
            mark, stays_high, stalled = self._watch_from_here(), False, False
        rising = gauge is not None and gauge.at_least(mark + RISING_MM)
        self.stalled = stalled or (gauge is not None and gauge.at_least(mark + CLEARLY_MM))
        self.losing = stalled or stays_high or rising

    def _watch_from_here(self) -> int:
        gauge, mark, wait_ms = self._level.gauge, 0, _STALLED_MS
        if gauge:
            mark = gauge.level
            wait_ms = max(wait_ms, self._setpoints.pumping_ms(mark, CLEARLY_MM, 1))
        self._mark = mark
        self._patience.start(wait_ms)
        self._blind_patience.start(_STAYS_HIGH_MS << min(self._swaps, 8))
        self._clock.again()
        return mark

    def started(self, in_a_swap: bool, running: int) -> None:
        """Each pump that starts gets time to show what it can do."""
        self.stages.started(not (running or in_a_swap))
        self.swap = self.losing = self.stalled = False
        if self._mark is not None:
            self._swaps += in_a_swap
            self._watch_from_here()

    def forgives_at_a_start(self) -> int:
        """The doubts in spite of which a pump is started."""
        return WEAK | FAILED | LOCKED_OUT * self.losing

    def forgives_at_a_swap(self, tired: Pump) -> int:
        """To stop a pump for a doubtful one is a gamble. Each costs it a rest, so they come ever
        more seldom."""
        if tired.has_failed():  # or it pumps, and only its contact fails
            return self.forgives_at_a_start() if self.losing else 0
        if tired.is_weak():
            return self.forgives_at_a_start()
        if self._gamble.running():
            return 0
        return WEAK * self.stalled | FAILED | LOCKED_OUT * self.losing

    def gambled(self) -> None:
        self._gamble.start(_GAMBLE_MS << min(self._gambles, 4))
        self._gambles += 1

    def longest_run_ms(self) -> int:
        """A longer run is more than the well's volume explains. A sensor shows a blocked pump in
        other ways, so with one this can wait until no daily peak would explain it either."""
        if self._level.gauge:
            return self._long_run_ms
        return max(_LONG_RUN_ON_FLOATS_MS, min(self.stages.usual_run_ms, LONGEST_TIMER_MS // 3) * 3)

    def why_relieve(self, pump: Pump) -> str:
        """Why a running pump should hand over, if it should."""
        if not pump.on or pump.manual or not self.pumps:
            return ""
        if self._setpoints.max_run and not pump.shift.running():
            return "max_run"
        return "" if pump.overrun.running() else "long_run"

    def wants_exercise(self, pump: Pump) -> bool:
        """A pump that has stood for `max_idle` should turn, if there is water for it."""
        idle = self._clock.reached(pump.changed_at_s + self._setpoints.max_idle)
        return idle and self._level.probes.state != PAUSE and self.stages.above_stop()
