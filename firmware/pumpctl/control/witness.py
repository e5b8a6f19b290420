"""A sensor or a float, and the rules by which one is distrusted. docs/control.md has each."""

from pumpctl import const

TRUSTED = const(0)

# Of a sensor.
NO_SIGNAL = const(1)
ERRATIC = const(2)
JUMPED = const(3)
MISSED_FLOATS_TWICE = const(4)
MISSED_A_FLOAT = const(5)  # from here on, it is trusted again as soon as it moves
STOOD_IN_A_RUN = const(6)
STOOD_IN_A_PAUSE = const(7)
STOOD_BESIDE_THE_OTHER = const(8)

# Of a float. It is trusted again as soon as it moves.
OUT_OF_ORDER = const(9)
STOOD_WHILE_THE_OTHER_MOVED = const(10)
NEVER_DROPPED = const(11)
MISSED_ITS_LEVEL = const(12)  # from here on, it is on the word of the sensor
LEFT_BEHIND = const(13)
OUTVOTED = const(14)
DROPPED_WITHOUT_PUMPING = const(15)


class Witness:
    def __init__(self) -> None:
        self.doubt = TRUSTED  # or the rule by which it is distrusted

    def distrust(self, rule: int) -> None:
        self.doubt = rule

    def trust(self) -> None:
        self.doubt = TRUSTED
