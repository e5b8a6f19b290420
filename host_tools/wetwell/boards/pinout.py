"""Which of a board's pins are in use, and for what."""

from dataclasses import dataclass

from wetwell.boards.chips import Pin
from wetwell.boards.profile import Profile


@dataclass(frozen=True)
class Pinout:
    profile: Profile
    pins: dict[str, Pin]  # by the names of board.pins
    uarts: dict[str, int]  # the number of each one that is used, by its user's name
    i2c: int | None  # the number of the bus, if it is used
