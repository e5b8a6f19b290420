"""What would mend a failed case of the acceptance test."""

from pumpctl.control.witnesses import DEBOUNCE_MS
from wetwell.sim.scenario import Scenario
from wetwell.sim.trials import POWER_CUT_MS
from wetwell.station.units import Amount
from wetwell.text import Text

WIRE_FEEDBACK = Text("Wire each contactor's auxiliary contact, and list running in board.inputs")
WIDEN_BAND = Text("Widen the band from stop to start, or shorten control.min_cycle")
_WIRE_FLOATS = Text("Wire a high float and a low float, and list them in board.inputs")
_ADD_SENSOR = Text("Add a level sensor, so that a stuck float can be outvoted")


def for_spill(scenario: Scenario, trial: str) -> Text:
    setpoints, wired = scenario.setpoints, scenario.control["inputs"]
    if remedy := _missing_witness(scenario, trial):
        return remedy
    if trial.startswith("pump") and setpoints.pumps <= setpoints.duty:
        return Text("Add a standby pump")
    sound = setpoints.pumps - trial.startswith("pump")
    if not _carries(scenario, min(sound, setpoints.max_running)):
        if _carries(scenario, sound):
            return Text("Raise control.max_running")
        return Text("The pumps cannot carry this inflow: it takes more pumping or more storage")
    if trial.startswith("pump") and setpoints.max_running <= setpoints.duty:
        if trial.endswith("clogged") or "running" in wired:
            return Text("Raise control.max_running")
        return WIRE_FEEDBACK
    return _more_room(scenario, trial)


def for_dry_run(scenario: Scenario, trial: str) -> Text:
    return _missing_witness(scenario, trial) or Text(
        "The level falls too far while the pumps stop: give the well more plan area, or shorten"
        " control.stagger"
    )


def _missing_witness(scenario: Scenario, trial: str) -> Text | None:
    """It takes three to tell which one is wrong."""
    if not (trial.startswith("level") or "float" in trial):
        return None
    if not {"high_float", "low_float"} <= set(scenario.control["inputs"]):
        return _WIRE_FLOATS
    return None if scenario.control["sensors"] else _ADD_SENSOR


def _carries(scenario: Scenario, pumps: int) -> bool:
    each = scenario.plant.pump_flow(scenario.setpoints.overflow, max(pumps, 1))
    return max(scenario.inflow.flows) < pumps * each


def _more_room(scenario: Scenario, trial: str) -> Text:
    setpoints, control = scenario.setpoints, scenario.station.control
    rise = max(scenario.inflow.flows) / setpoints.storage.area(setpoints.high)
    delay = DEBOUNCE_MS / 1000 + control.min_off + control.stagger * setpoints.pumps
    if trial == "power.off":
        delay = POWER_CUT_MS / 1000 + max(delay, control.power_up_delay)
        return Text(
            "A power cut and the restart can take {needed} of room above the start level, and there"
            " is {room}. Lower the start levels, or shorten control.min_off and"
            " control.power_up_delay",
            needed=Amount(rise * delay, "m", 2),
            room=Amount(setpoints.overflow - setpoints.start[setpoints.duty - 1], "m", 2),
        )
    return Text(
        "The start delays can take {needed} of room above the high level, and there is {room}."
        " Lower control.high and the start levels, or shorten control.min_off",
        needed=Amount(rise * delay, "m", 2),
        room=Amount(setpoints.overflow - setpoints.high, "m", 2),
    )
