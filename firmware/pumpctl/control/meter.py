"""Metering with no flow meter.

Time is cut into windows in which the same pumps turn. The level gives each window's net flow,
and the change in net flow where one pump starts or stops is that pump's flow.
"""

from pumpctl import const
from pumpctl.control.clock import Clock, Timer
from pumpctl.control.gauge import Gauge
from pumpctl.control.pump import Pump
from pumpctl.control.setpoints import Setpoints

SPILLING = const(64)  # the bit after the pumps'

_WINDOW_MS = const(600_000)
_STALE_MS = const(1_800_000)  # the inflow will have changed by then
_READABLE_MM = const(50)
_UNSTEADY_PER_MILLE = const(200)
_FAR_STRONGER_PER_MILLE = const(600)


class Meter:
    def __init__(self, clock: Clock, setpoints: Setpoints, pumps: list[Pump]) -> None:
        self.overflows = 0
        self.unseen_overflows = 0  # those of them that began while the board was off
        self.overflow_ms = 0
        self.first_volume: int | None = None
        self._clock = clock
        self._setpoints = setpoints
        self._pumps = pumps
        self._window = Timer(clock)
        self._gauge: Gauge | None = None
        self._moving = self._moving_before = 0  # a bit for each turning pump, and SPILLING
        self._opened_ms = self._level = self._volume = 0
        self._net_before: int | None = None
        self._inflow: int | None = None
        self._inflow_at_rest: int | None = None
        self._unsure = 0  # the pumps in whose run the level has not moved as their flow says
        self._trend = 0  # of the inflow, from the middle of one window to that of the next
        self._trend_ms = self._middle_ms = 0

    def update(self, moving: int, gauge: Gauge | None) -> None:
        if (
            moving != self._moving
            or gauge is not self._gauge
            or (
                gauge and not self._window.running() and not gauge.within(self._level, _READABLE_MM)
            )
        ):
            self._next_window(moving, gauge)

    def _next_window(self, moving: int, gauge: Gauge | None) -> None:
        now_ms = self._clock.milliseconds()
        length_ms = now_ms - self._opened_ms
        outflow = 0
        for pump in self._pumps:
            if self._moving & pump.bit:
                flow = self.flow(pump)
                outflow += flow
                pump.pumped_ml += flow * length_ms // 1000
        if self._moving and not self._balances():
            self._unsure |= self._moving
        self._unsure &= self._moving
        net = None
        if gauge:
            volume = self._setpoints.volume(gauge.level)
            if gauge is self._gauge and length_ms and not self._moving & SPILLING:
                net = self._read_window(gauge.level, volume, length_ms, outflow)
            if self.first_volume is None:
                self.first_volume = volume
            self._level, self._volume = gauge.level, volume
        if self._moving & SPILLING:
            self.overflow_ms += length_ms
        self._net_before, self._moving_before = net, self._moving
        self._moving, self._gauge = moving, gauge
        self._opened_ms = now_ms
        self._window.start(_WINDOW_MS)
        self._window.wake_at_end()

    def _read_window(self, level: int, volume: int, length_ms: int, outflow: int) -> int | None:
        """Gives the net flow, if it is sure enough to judge a pump by."""
        net = (volume - self._volume) * 1000 // length_ms
        middle_ms = self._opened_ms + length_ms // 2
        since_ms = middle_ms - self._middle_ms
        trend = self._trend * max(since_ms, self._trend_ms) // max(1, self._trend_ms)  # it goes on
        if abs(level - self._level) >= _READABLE_MM:
            inflow = max(0, net + outflow)
            self._trend, self._inflow = inflow - (self._inflow or inflow), inflow
            self._trend_ms, self._middle_ms = since_ms, middle_ms
        if not self._moving:
            self._inflow_at_rest = net
        readable = self._setpoints.volume(level + _READABLE_MM) - volume
        if length_ms > _STALE_MS or self._setpoints.least_flow() * length_ms < readable * 1000:
            return None
        if self._net_before is not None:
            self._judge_change(self._net_before - net, trend)
        return net

    def _judge_change(self, gain: int, trend: int) -> None:
        """`gain` is what the change of pumps added to the outflow."""
        setpoints, now, before = self._setpoints, self._moving, self._moving_before
        rated = setpoints.flow_of(now) - setpoints.flow_of(before)
        started = self._only_pump(now & ~before)
        stopped = self._only_pump(before & ~now)
        changed = self._only_pump(now ^ before)
        if changed:
            strength = gain * 1000 // rated
            # A surge of inflow can hide a pump's start, and its ebb a pump's stop.
            if -250 < strength < 2000 and trend * 1000 // rated <= _UNSTEADY_PER_MILLE:
                changed.measured(strength)
        elif started and stopped:
            weak, sound = (stopped, started) if gain > rated else (started, stopped)
            share = setpoints.share_of(weak.bit, before if weak is stopped else now)
            weaker = abs(gain - rated) * 1000 // share
            if _FAR_STRONGER_PER_MILLE < weaker < 1250:
                weak.measured((sound.strength or 1000) - weaker)

    def _only_pump(self, bits: int) -> Pump | None:
        for pump in self._pumps:
            if bits == pump.bit:
                return pump
        return None

    def _balances(self) -> bool:
        """Whether the level in this window has moved as the turning pumps' flows say."""
        gauge, inflow = self._gauge, self._inflow_at_rest
        if not gauge or inflow is None or self._moving & SPILLING:
            return False
        length_ms = self._clock.milliseconds() - self._opened_ms
        setpoints, expected = self._setpoints, self._volume + inflow * length_ms // 1000
        for pump in self._pumps:
            if self._moving & pump.bit:
                expected -= self.flow(pump) * length_ms // 1000
        slack = setpoints.flows[1] * max(length_ms, 10_000) // 1000 * _UNSTEADY_PER_MILLE // 1000
        return abs(setpoints.volume(gauge.level) - expected) <= slack

    def litres(self, pump: Pump, run_s: int) -> tuple[int, bool]:
        """Of a run that ends now, and whether that was measured. If not, it is by the rating."""
        if not pump.turning:
            return 0, False
        if pump.strength and not self._unsure & pump.bit and self._balances():
            return self.flow(pump) * run_s // 1000, True
        return self._rated_flow(pump) * run_s // 1000, False

    def flow(self, pump: Pump) -> int:
        """Millilitres a second, beside the pumps that turn now."""
        return self._rated_flow(pump) * (pump.strength or 1000) // 1000

    def _rated_flow(self, pump: Pump) -> int:
        turning = self._moving & ~SPILLING if self._moving & pump.bit else pump.bit
        return self._setpoints.share_of(pump.bit, turning)

    def pumped_ml(self, pump: Pump) -> int:
        return pump.pumped_ml + self.flow(pump) * self._open_ms(pump.bit) // 1000

    def spilled_ms(self) -> int:
        return self.overflow_ms + self._open_ms(SPILLING)

    def _open_ms(self, bit: int) -> int:
        return self._clock.milliseconds() - self._opened_ms if self._moving & bit else 0

    def outlook(self) -> tuple[int, int | None, int | None]:
        """Millilitres gained by the well, its inflow, and the seconds until it would spill."""
        gauge = self._gauge
        volume = self._setpoints.volume(gauge.level) if gauge else self._volume
        gained = volume - (self.first_volume or 0)
        if not gauge or self._moving & SPILLING:
            return gained, None, 0 if gauge else None
        outflow = sum(self.flow(pump) for pump in self._pumps if self._moving & pump.bit)
        inflow = self._inflow
        length_ms = self._clock.milliseconds() - self._opened_ms
        if length_ms > _WINDOW_MS or abs(gauge.level - self._level) >= _READABLE_MM:
            inflow = max(0, (volume - self._volume) * 1000 // max(1, length_ms) + outflow)
        if inflow is None or inflow <= outflow:
            return gained, inflow, None
        room = self._setpoints.volume(self._setpoints.overflow) - volume
        return gained, inflow, max(0, room // (inflow - outflow))
