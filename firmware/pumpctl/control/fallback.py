"""While the rest of the core fails, the guard runs the station alone: from high water to low.

Rules 1 to 3 hold. It decides with no code of the core but the guard and its timers.
"""

from pumpctl.control import inputs as bits
from pumpctl.control.clock import Timer
from pumpctl.control.guard import FREE, PUMP
from pumpctl.control.inputs import Inputs
from pumpctl.control.pump import Pump
from pumpctl.control.setpoints import Setpoints


class Fallback:
    def __init__(
        self, setpoints: Setpoints, inputs: Inputs, pumps: list[Pump], start_gap: Timer, relays: int
    ) -> None:
        self._setpoints = setpoints
        self._inputs = inputs
        self._queue = pumps[:]  # the first is the next to start
        self._start_gap = start_gap
        self._pumping = relays != 0

    def step(self, order: int, relays: int) -> int:
        """Gives the relays that are to be on."""
        setpoints, contacts = self._setpoints, self._inputs.contacts
        panel = contacts[0]
        room, stagger = (
            setpoints.on_generator() if panel & bits.ON_GENERATOR else setpoints.on_mains
        )
        self._pumping = order == PUMP or (order == FREE and self._goes_on(panel))
        if not self._pumping or panel & (bits.ESTOP | bits.NO_SUPPLY):
            room = 0
        if panel & bits.NO_SUPPLY:
            self._start_gap.start(setpoints.power_up_delay)
        fresh = None
        for pump in self._queue:
            own = contacts[pump.number]
            off = own & (bits.NOT_AUTO | bits.HAND) == bits.NOT_AUTO
            may_run = room and not (off or own & bits.TRIPPED or pump.out_of_service)
            if not relays & pump.bit:
                fresh = fresh or (pump if may_run and not pump.rest.running() else None)
            elif may_run:
                room -= 1
            else:
                relays &= ~pump.bit
                pump.rest.start(setpoints.min_off)
                pump.rest.wake_at_end()
        if fresh and room and not self._start_gap.running():
            self._start_gap.start(stagger)
            self._start_gap.wake_at_end()
            self._queue.remove(fresh)
            self._queue.append(fresh)
            relays |= fresh.bit
        return relays

    def _goes_on(self, panel: int) -> bool:
        """Between the guard's orders, a run goes on if something will end it."""
        wired = self._setpoints.inputs
        if "stop_float" in wired:
            is_called = self._pumping or panel & bits.START_FLOAT_UP != 0
            return is_called and panel & bits.STOP_FLOAT_UP != 0
        return self._pumping and (bool(self._setpoints.sensors) or "low_float" in wired)
