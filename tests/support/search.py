"""Random stations meet random faults and modes that come and go. Each seed gives the same runs.

A spill is avoidable unless it had an excuse at some time since the well was last below `high`. A
dry run is avoidable in the same way, and it is silent if it lasts with no alarm.
"""

import random
from dataclasses import replace
from typing import NamedTuple

from support.plants import PROTECTED, station_of
from wetwell.sim import excuses, inflows
from wetwell.sim.engine import Simulation
from wetwell.sim.faults import Fault, fault_names, input_needed, to_scans_ms
from wetwell.sim.pairs import LEVEL_ALARMS
from wetwell.sim.scenario import scenario_of

RUNS_PER_STATION = 50
SILENT_S = 1800
RECOVERY_S = 70  # a sensor is trusted again after a steady minute
STUCK_AND_STEPS = "a stuck reading that steps up reads like water that rises past the low float"
TWO_FALSE_LIFTS = "a high float that lifts twice by itself reads like a sensor that reads low"


class Finding(NamedTuple):
    kind: str
    at_s: float
    scenario: object
    excuse: str = ""

    def __str__(self):
        faults = [
            f"{f.name}@{f.start_ms / 1000}s..{f.end_ms / 1000}s" for f in self.scenario.faults
        ]
        return f"{self.kind} at {self.at_s:.0f} s, {self.scenario.inflow.label}: {' '.join(faults)}"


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


def random_run(chance, base):
    setpoints, wired = base.setpoints, base.control["inputs"]
    inflow = chance.uniform(0.02, 0.98) * setpoints.duty * setpoints.pump_flow
    fill_s = setpoints.storage.volume(setpoints.low, setpoints.overflow) / inflow
    seconds = 6 * fill_s + 7200
    names = [n for n in fault_names(setpoints.pumps) if input_needed(n) in (None, *wired)]
    names = [name for name in names if not name.startswith("flap")]
    of_witnesses = [name for name in names if name.startswith("level") or "float" in name]
    faults = []
    for _ in range(chance.randint(1, 4)):
        name = chance.choice(chance.choice([names, of_witnesses]))
        begins = chance.uniform(0, seconds / 2)
        lasts = seconds * 10 ** chance.uniform(-3.5, 0.3)
        lasts = min(lasts, 300) if name == "level.noise" else lasts  # each second of it is a step
        faults.append(Fault(name, to_scans_ms(begins), to_scans_ms(begins + lasts + 1)))
    for mode in sorted({"generator", "clean_out"} & base.control["modes"].keys()):
        begins = chance.uniform(0, seconds / 2)
        faults.append(Fault(mode, to_scans_ms(begins), to_scans_ms(begins + seconds / 3)))
    return replace(
        base,
        inflow=inflows.constant(inflow),
        duration_ms=to_scans_ms(seconds),
        faults=tuple(faults),
    )


def examine(scenario):
    """Gives the first spill and the first dry run, each with its excuse if it has one."""
    summary = Simulation(scenario).run()
    if not (summary.overflow_m3 or summary.dry_run_s):
        return []
    setpoints, simulation = scenario.setpoints, Simulation(scenario)
    well, last_safe, found = simulation.site.well, {"spill": 0, "dry run": 0}, {}

    def observe(now, level, _):
        for kind, is_safe, has_happened in (
            ("spill", level < setpoints.high, well.overflow_m3),
            ("dry run", level > setpoints.start[0], well.dry_run_s),
        ):
            if has_happened:
                found.setdefault(kind, now)
            elif is_safe:
                last_safe[kind] = now

    well.observer, well.observe_every_s = observe, scenario.duration_ms / 1000 / 1500
    simulation.run()
    findings = [_excused(scenario, kind, last_safe[kind], at_s) for kind, at_s in found.items()]
    if summary.dry_run_s > SILENT_S and set(summary.alarms) <= LEVEL_ALARMS:
        excuse = excuses.for_silence(scenario, {fault.name for fault in scenario.faults})
        findings.append(Finding("silent dry run", found["dry run"], scenario, str(excuse or "")))
    return findings


def _excused(scenario, kind, since_s, at_s):
    edges = {since_s * 1000, *(f.start_ms for f in scenario.faults)}
    for now in sorted(edge for edge in edges if since_s * 1000 <= edge <= at_s * 1000):
        active = {
            f.name for f in scenario.faults if f.start_ms <= now < f.end_ms + RECOVERY_S * 1000
        }
        if kind == "spill":
            excuse = excuses.for_spill(scenario, active)
        else:
            excuse = excuses.for_dry_run(scenario, active)
        if excuse:
            return Finding(kind, at_s, scenario, str(excuse))
    before = [fault.name for fault in scenario.faults if fault.start_ms < at_s * 1000]
    if (
        kind == "dry run"
        and "level.frozen" in active
        and {"level.drift", "level.drift_up"} & {*before}
    ):
        return Finding(kind, at_s, scenario, STUCK_AND_STEPS)
    misled = before.count("high_float.stuck_up") > 1
    misled &= excuses.float_is_out(scenario, active, "low_float")
    return Finding(kind, at_s, scenario, TWO_FALSE_LIFTS if misled and kind == "dry run" else "")


def scenario_of_seed(seed):
    chance = random.Random(seed)
    return random_run(chance, scenario_of(random_station(chance)))


def search(seed):
    chance = random.Random(seed)
    base = scenario_of(random_station(chance))
    return [each for _ in range(RUNS_PER_STATION) for each in examine(random_run(chance, base))]
