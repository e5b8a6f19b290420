"""Expanders as their data sheets describe them. A write gives each pin's level, or None for one
that is not driven."""

_OUTPUTS, _DIRECTIONS = 1, 3


class Pcf8574:
    def write(self, data: bytes) -> list[int | None]:
        return [data[-1] >> bit & 1 for bit in range(8)]


class Tca9554:
    """It comes up with every pin an input, and every output bit set."""

    def __init__(self) -> None:
        self._registers = {_OUTPUTS: 0xFF, _DIRECTIONS: 0xFF}

    def write(self, data: bytes) -> list[int | None]:
        if data[1:]:
            self._registers[data[0]] = data[-1]
        levels, inputs = self._registers[_OUTPUTS], self._registers[_DIRECTIONS]
        return [None if inputs >> bit & 1 else levels >> bit & 1 for bit in range(8)]
