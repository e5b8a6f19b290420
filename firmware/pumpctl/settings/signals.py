"""The name of each input and output, as in `board.pins`, and its bit in the core."""

from pumpctl import const
from pumpctl.control import inputs
from pumpctl.control.inputs import MOST_PUMPS

ALARM_RELAY = const(64)  # after a bit for each pump

STATION_INPUTS = {
    "high_float": inputs.HIGH_FLOAT_UP,
    "low_float": inputs.LOW_FLOAT_DOWN,
    "stop_float": inputs.STOP_FLOAT_UP,
    "estop": inputs.ESTOP,
    "supply_ok": inputs.NO_SUPPLY,
    "reset": inputs.RESET,
    "generator": inputs.ON_GENERATOR,
}
PUMP_INPUTS = {
    "running": inputs.RUNNING,
    "trip": inputs.TRIPPED,
    "seal": inputs.SEAL_LEAK,
    "auto": inputs.NOT_AUTO,
    "hand": inputs.HAND,
}


def input_places() -> dict[str, tuple[int, int]]:
    """Where each input goes in `Inputs.contacts`: its pump, or 0 for the station, and its bit."""
    places = {name: (0, bit) for name, bit in STATION_INPUTS.items()}
    for pump in range(1, MOST_PUMPS + 1):
        places["start_float%d" % pump] = 0, inputs.START_FLOAT_UP << pump - 1
        for name, bit in PUMP_INPUTS.items():
            places["pump%d_%s" % (pump, name)] = pump, bit
    return places


def output_bits() -> dict[str, int]:
    bits = {"pump%d_relay" % (index + 1): 1 << index for index in range(MOST_PUMPS)}
    bits["alarm_relay"] = ALARM_RELAY
    return bits
