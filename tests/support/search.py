"""Random stations meet random faults and modes that come and go. Each seed gives the same runs.

`wetwell.sim.promise` judges the harm, as it does for `verify`. This adds the last part of the
second promise: that the levels return to normal.
"""

import math
import random
from dataclasses import replace
from typing import NamedTuple

from pumpctl.control.witness import NEVER_DROPPED
from support.plants import PROTECTED, station_of
from wetwell.sim import inflows
from wetwell.sim.conditions import roughened
from wetwell.sim.engine import Simulation
from wetwell.sim.faults import Fault, fault_names, input_needed, to_scans_ms
from wetwell.sim.scenario import scenario_of
from wetwell.verify import promise
from wetwell.verify.proof import prove
from wetwell.verify.trials import random_faults

RUNS_PER_STATION = 50


class Finding(NamedTuple):
    kind: str
    cause: str
    breaks_a_promise: bool
    what: str
    scenario: object

    def __str__(self):
        faults = [
            f"{f.name}@{f.start_ms / 1000}s..{f.end_ms / 1000}s" for f in self.scenario.faults
        ]
        return f"{self.what} ({self.cause}), {self.scenario.inflow.label}: {' '.join(faults)}"


def random_station(chance):
    """With a sensor, both floats, a standby pump and room above `high` for the start delays."""
    duty, standby = chance.choice([(1, 1), (1, 1), (2, 1), (1, 2), (3, 1), (4, 2)])
    count, flow = duty + standby, chance.choice([0.002, 0.02, 0.15, 1.1])
    rate = chance.choice([chance.uniform(1, 24 / count)] * 3 + [chance.uniform(0.01, 0.5)])  # mm/s
    low = chance.randint(250, 900)
    stop = low + chance.randint(100, 400)
    first, step = stop + chance.randint(300, 1500), chance.randint(60, 300)
    high = first + count * step + chance.choice([0, 0, 700])  # room to store in a peak
    min_off, stagger = chance.randint(5, 90), chance.randint(1, 10)
    most = chance.choice([duty, count, count])
    on_generator = chance.choice([duty, most])
    # Where only the duty pumps may run, they are tried one after another.
    delays_s = (min_off + count * stagger + 15) * (1 if on_generator == count else count)
    overflow = high + round(duty * rate * delays_s) + 200 + 100 * (count - on_generator) * duty
    control = {
        "low": f"{low} mm",
        "stop": f"{stop} mm",
        "start": [f"{first + n * step} mm" for n in range(count)],
        "high": f"{high} mm",
        "min_cycle": f"{chance.choice([0, 120, 600, 1200])} s",
        "min_off": f"{min_off} s",
        "stagger": f"{stagger} s",
        "rotation": chance.choice(["cycle", "hours", "fixed"]),
        "max_running": most,
        "min_run": chance.choice(["off", "off", "90 s"]),
        "max_run": chance.choice(["off", "off", "20 min"]),
        "max_idle": chance.choice(["off", "off", "1 h"]),
    }
    extras = chance.choice([[], ["estop", "supply_ok", "auto", "hand"]])
    modes = {
        "generator": {"max_running": on_generator, "stagger": f"{stagger} s"},
        "tariff": {"peak": ["0:40-1:30", "3:00-6:00"]},
        "clean_out": {"level": f"{low // 2} mm", "every": chance.choice(["off", "1 h"])},
    }
    modes = {name: keys for name, keys in modes.items() if chance.random() < 0.3}
    return station_of(
        **modes,
        clock={"utc_offset": "0", "chip": "ds3231"},
        well={"area": f"{flow * 1000 / rate:.5f} m2", "overflow": f"{overflow} mm"},
        pumps={"duty": duty, "standby": standby, "flow": f"{flow} m3/s"},
        control=control,
        sensor={"range": f"{overflow + 500} mm"},
        board={"inputs": PROTECTED + extras + ["generator"] * ("generator" in modes)},
    )


def random_run(chance, base, one_liar=False):
    """One liar; two that come and go; two that stay for three days; or anything at all."""
    setpoints, wired = base.setpoints, base.control["inputs"]
    share = chance.choice([0, 0.98, *(chance.uniform(0.02, 0.98) for _ in range(8))])
    inflow = share * setpoints.duty * setpoints.pump_flow
    volume = setpoints.storage.volume(setpoints.low, setpoints.overflow)
    seconds = 6 * volume / (inflow or setpoints.pump_flow) + 7200
    names = [n for n in fault_names(setpoints.pumps) if input_needed(n) in (None, *wired)]
    names = [name for name in names if not name.startswith("flap")]
    liars = chance.sample(["level", "high_float", "low_float"], 2)
    lies = [[name for name in names if promise.witness_of(name) == liar] for liar in liars]
    kind = 0.2 if one_liar else chance.random()
    if kind < 0.05:
        lasting = [[name for name in each if name != "level.noise"] for each in lies]
        begins = [to_scans_ms(chance.uniform(0, seconds / 2)) for _ in lasting]
        faults = [Fault(chance.choice(each), at) for each, at in zip(lasting, begins, strict=True)]
        seconds = max(begins) / 1000 + promise.WINDOW_S
    else:
        of_witnesses = [name for name in names if promise.witness_of(name)]
        pool = lies[0] if kind < 0.4 else lies[0] + lies[1] if kind < 0.7 else names + of_witnesses
        faults = list(random_faults(chance, pool, seconds / 3))
        seconds += max(fault.end_ms for fault in faults) / 1000
    for mode in sorted({"generator", "clean_out"} & base.control["modes"].keys()):
        begins = chance.uniform(0, seconds / 3)
        faults.append(Fault(mode, to_scans_ms(begins), to_scans_ms(begins + seconds / 6)))
    return replace(
        base,
        inflow=inflows.constant(inflow),
        start_level=chance.uniform(min(setpoints.stop), setpoints.start[0]),
        duration_ms=to_scans_ms(seconds),
        faults=tuple(faults),
    )


def examine(scenario):
    simulation, findings = Simulation(scenario), []
    if grudge := _bears_a_grudge(simulation):
        findings.append(Finding("levels", promise.GRUDGE, True, grudge, scenario))
    summary = simulation.run()
    assert "control_fault" not in summary.alarms
    for harm in promise.harms(scenario) if summary.overflow_m3 or summary.dry_run_s else ():
        cause = str(getattr(harm.cause, "when", harm.cause))
        what = f"{harm.describe()} from {harm.begins_s:.0f} s"
        findings.append(Finding(harm.kind, cause, harm.breaks_a_promise, what, scenario))
    return findings


def _bears_a_grudge(simulation):
    """After the faults, the run in progress may end and one more cycle pass. From then on the
    sensor is in use and both floats are heeded, so the levels are the usual ones. A draw-down
    that ends by the clock is no cycle."""
    scenario, well = simulation.scenario, simulation.site.well
    ends_ms = max((fault.end_ms for fault in scenario.faults), default=0)
    if not math.isfinite(ends_ms):
        return ""
    simulation.run_until(min(ends_ms + 65_000, scenario.duration_ms))  # a steady minute
    setpoints, runs_ended, was_running = scenario.setpoints, 0, False
    volume = setpoints.storage.volume(setpoints.stop[0], setpoints.start[0])
    stride_ms = to_scans_ms(volume / setpoints.pump_flow / setpoints.pumps / 2)
    runs = 2
    while runs_ended < runs and well.time_ms < scenario.duration_ms:
        simulation.run_until(min(well.time_ms + stride_ms, scenario.duration_ms))
        runs_ended += was_running and not simulation.site.relays
        was_running = bool(simulation.site.relays)
        if simulation.controller.level.floats.low.doubt == NEVER_DROPPED:
            runs = 3
    level = simulation.controller.level if runs_ended == runs else None
    if level and not level.gauge:
        return f"the sensor is still not in use at {well.time_ms / 1000:.0f} s"
    if level and (
        (level.floats.high.up and level.floats.high.doubt) or not (level.floats.low.up or level.dry)
    ):
        return f"a float is still not heeded at {well.time_ms / 1000:.0f} s"
    return ""


def scenario_of_seed(seed):
    chance = random.Random(seed)
    return random_run(chance, scenario_of(random_station(chance)))


def search(seed):
    chance = random.Random(seed)
    base = scenario_of(random_station(chance))
    return [each for _ in range(RUNS_PER_STATION) for each in examine(random_run(chance, base))]


def rough_search(seed, runs=RUNS_PER_STATION):
    """One liar, in the first station of this seed that is proved in rough water. Every scan
    counts there, so ponds are left out."""
    chance = random.Random(f"rough {seed}")
    while True:
        base = scenario_of(roughened(random_station(chance)))
        if base.setpoints.pump_flow / base.setpoints.storage.area(0) > 0.001 and prove(base).passed:
            break
    scenarios = (random_run(chance, base, one_liar=True) for _ in range(runs))
    return [each for scenario in scenarios for each in examine(scenario)]
