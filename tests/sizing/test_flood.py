import numpy as np
import pytest

from support.stations import designed, station, verdicts
from wetwell.sizing import for_simulation

RATIOS = [0, 0.18, 0.37, 0.55, 0.73, 0.91, 1.10, 1.27, 1.46, 1.90, 2.20, 2.3]
FACTORS = [0, 0.14, 0.295, 0.415, 0.515, 0.605, 0.705, 0.775, 0.86, 0.975, 0.99, 1]
N = 0.30 * 100 + 0.45 * 74 + 0.25 * 60


def polder_rain(hours):
    """The peak in m³/s and the volume in m³, worked out here in the SCS's own form."""
    rain = 1747.9 * 25**0.181 / (60 * hours + 15) ** 0.89 * hours
    retention = 25400 / N - 254
    excess = np.maximum(rain - 0.2 * retention, 0) ** 2 / (rain + 0.8 * retention)
    lag = 0.005055 * (1200 / 0.8**0.5) ** 0.64
    return 0.6 * excess / hours * np.interp(hours / lag, RATIOS, FACTORS) / 3.6, 600 * excess


def test_the_design_flood_is_the_largest_peak_of_any_rain():
    hours = np.linspace(5 / 60, 24, 500_000)
    peaks, volumes = polder_rain(hours)
    found = designed("polder").values
    assert found["flood.curve_number"] == pytest.approx(N)
    assert found["flood.peak_flow_m3_s"] == pytest.approx(peaks.max(), rel=1e-4)
    assert found["flood.duration_min"] == pytest.approx(60 * hours[peaks.argmax()], abs=0.5)
    assert found["flood.volume_m3"] == pytest.approx(volumes[peaks.argmax()], rel=1e-3)
    assert found["flood.rise_min"] == pytest.approx(found["flood.base_h"] * 60 * 3 / 8)


def test_a_longer_rain_fills_a_pond_further_than_the_critical_one():
    """With one pump in a prism, a triangle stores V·(1 − Qb/Qp)² above the start level."""
    pond = {
        "well": {"storage": None, "width": "100 m", "length": "100 m"},
        "pumps": {"duty": 1, "standby": 0, "curve": None, "flow": "300 L/s"},
        "control": {"start": "718.101 m"},
    }
    found = designed("polder", **pond).values
    peaks, volumes = polder_rain(np.linspace(1, 24, 2000))
    stored = volumes * np.maximum(1 - 0.3 / peaks, 0) ** 2
    assert found["storm.rain_min"] > 2 * found["flood.duration_min"]
    assert found["storm.stored_m3"] == pytest.approx(stored.max(), rel=0.01)
    assert found["storm.level_m"] == pytest.approx(718.1 + found["storm.stored_m3"] / 1e4)

    storm = for_simulation(station("polder", **pond)).storm
    peak, volume = polder_rain(found["storm.rain_min"] / 60)
    assert (storm.peak_flow, storm.volume) == pytest.approx((peak, volume))


def test_the_climate_factor_and_own_peak_factors_scale_the_flood():
    usual = designed("polder").values
    wetter = designed("polder", catchment={"climate_factor": 1.2}).values
    assert wetter["flood.peak_flow_m3_s"] == pytest.approx(1.2 * usual["flood.peak_flow_m3_s"])
    assert wetter["flood.volume_m3"] == pytest.approx(1.2 * usual["flood.volume_m3"])
    halved = [[t, z / 2] for t, z in zip(RATIOS, FACTORS, strict=True)]
    flatter = designed("polder", catchment={"peak_factors": halved}).values
    assert flatter["flood.peak_flow_m3_s"] == pytest.approx(usual["flood.peak_flow_m3_s"] / 2)


def test_ground_that_takes_all_the_rain_fails_a_check():
    assert verdicts(designed("polder", catchment={"curve_number": 5}))["flood.runoff"] == "fail"
