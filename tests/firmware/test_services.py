import pytest

from support.micropython import on_micropython
from support.plants import station_of
from wetwell.language.troubles import CODES
from wetwell.settings.deployment import deployment_of


@pytest.fixture(scope="module")
def ten_minutes():
    return on_micropython("services.py", {"settings": deployment_of(station_of()).settings})


def test_a_failing_service_backs_off(ten_minutes):
    assert ten_minutes["trouble"] == "failing: ENOMEM"
    assert ten_minutes["turns"] == 7 + (600 - 126) // 120  # 2, 4, … 64 s, and then 2 minutes


def test_a_slow_service_gets_half_of_the_time_and_delays_a_scan_by_one_turn(ten_minutes):
    assert ten_minutes["slow_ms"] <= 600_000 * 0.51
    assert ten_minutes["worst_scan_ms"] <= 300 + 100


def test_what_is_not_configured_is_not_imported(ten_minutes):
    loaded = {name.removeprefix("pumpctl.") for name in ten_minutes["modules"]}
    unwanted = {"net", "umqtt", "drivers.serial", "drivers.expander", "settings.upgrade"}
    assert "drivers.chip" in loaded and not loaded & unwanted


def test_every_errno_that_micropython_names_has_words(ten_minutes):
    assert {"EIO"} < set(ten_minutes["errors"]) <= CODES.keys()


def test_figures_never_pass_through_a_float(ten_minutes):
    assert ten_minutes["decimals"] == "[1000000000000000000.01, -0.005]"


def test_a_short_pause_is_kept_beside_a_busy_service(ten_minutes):
    assert ten_minutes["patient_turns"] == pytest.approx(4000 / 40, rel=0.15)
