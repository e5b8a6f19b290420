"""A quick round of the search. benchmarks/search.py runs the long one."""

import random
from dataclasses import replace

import pytest

from support import search
from wetwell.sim.faults import Fault
from wetwell.sim.scenario import scenario_of

RAREST = [
    59,
    60,
    79,
    97,
    210,
    528,
    602,
    782,
    795,
    888,
    940,
    1059,
    1099,
    1183,
    1779,
    1920,
    2357,
    3307,
]


@pytest.mark.parametrize("first_seed", range(0, 40, 10))
@pytest.mark.slow
def test_no_promise_is_broken(first_seed):
    findings = [each for seed in range(first_seed, first_seed + 10) for each in search.search(seed)]
    assert [str(finding) for finding in findings if finding.breaks_a_promise] == []
    assert {"spill", "dry run"} <= {finding.kind for finding in findings}


@pytest.mark.parametrize("seed", RAREST)
@pytest.mark.slow
def test_the_stations_with_the_rarest_meetings_of_faults(seed):
    assert [str(finding) for finding in search.search(seed) if finding.breaks_a_promise] == []


def test_the_search_sees_a_spill_that_a_latched_pump_could_have_stopped():
    base = scenario_of(search.random_station(random.Random(0)), duration="10 d")
    trips = tuple(
        Fault(f"pump{n}.trip", at, at + 2000)
        for n in range(1, base.setpoints.pumps + 1)
        for at in (1000, 5000, 9000)
    )
    latched = replace(base, faults=trips)
    assert search.examine(latched) == []
    (finding,) = search.examine(replace(latched, control=base.control | {"last_resort": False}))
    assert (finding.kind, finding.breaks_a_promise) == ("spill", True)
