"""The float switches, and what their order says of them."""

from pumpctl.control.clock import Clock
from pumpctl.control.debounce import HOLD_MS, Debounce
from pumpctl.control.inputs import HIGH_FLOAT_UP, LOW_FLOAT_DOWN, START_FLOAT_UP, STOP_FLOAT_UP
from pumpctl.control.setpoints import Setpoints
from pumpctl.control.witness import OUT_OF_ORDER, Witness


class Float(Witness):
    def __init__(self, bit: int) -> None:
        super().__init__()
        self.bit = bit
        self.up = False
        self.moved = False  # in this scan
        self.disputed = False  # it says high or low, and the sensor did not agree when it moved


class Floats:
    def __init__(self, clock: Clock, setpoints: Setpoints, contacts: int) -> None:
        wired = setpoints.inputs
        self.has_high = "high_float" in wired
        self.has_low = "low_float" in wired
        self.low = Float(LOW_FLOAT_DOWN)
        self.high = Float(HIGH_FLOAT_UP)
        self.between: list[Float] = []  # the stop float, and then each stage's start float
        if "start_float" in wired:
            bits = [STOP_FLOAT_UP] + [START_FLOAT_UP << stage for stage in range(setpoints.pumps)]
            self.between = [Float(bit) for bit in bits]
        self.ladder = [self.low] + self.between + [self.high]  # from the bottom up
        self.out_of_order = False
        each_bit = [switch.bit for switch in self.ladder]
        self._mask = sum(each_bit)
        self._contacts = Debounce(clock, contacts & self._mask, each_bit)
        self._take(0)

    def delay(self, delay_ms: int) -> None:
        """Of those that start pumps. A stop never waits."""
        for switch in self.between[1:] + [self.high]:
            self._contacts.longer_ms[switch.bit] = delay_ms - HOLD_MS

    def follow(self, contacts: int) -> bool:
        """Gives whether any has moved."""
        moved = self._contacts.update(contacts & self._mask)
        if moved or self._moved:
            self._take(moved)
        return moved != 0

    def _take(self, moved: int) -> None:
        self._moved, self.out_of_order, below_is_up = moved, False, True
        lifted = self._contacts.bits ^ LOW_FLOAT_DOWN
        for switch in self.ladder:
            switch.up, switch.moved = lifted & switch.bit != 0, moved & switch.bit != 0
            self.out_of_order |= switch.up and not below_is_up
            below_is_up = switch.up

    def judge_by_order(self) -> None:
        """A float that moves is trusted, and one that stands against it is not. But if two floats
        above it are up, a float that drops is the faulty one. Between the high and the low float
        alone, only a pump run can decide."""
        ladder = self.ladder
        for place, mover in enumerate(ladder):
            if mover.moved:
                mover.trust()
                others = ladder[:place] if mover.up else ladder[place + 1 :]
                against = [each for each in others if each.up != mover.up and not each.doubt]
                if len(against) == 1 and (mover in self.between or against[0] in self.between):
                    against[0].distrust(OUT_OF_ORDER)
                elif len(against) > 1 and not mover.up:
                    mover.distrust(OUT_OF_ORDER)

    def can_start(self) -> bool:
        return self.has_high or bool(self.between)
