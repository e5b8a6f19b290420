"""The tables of modes, the clock and the display."""

import pytest

from support.command import call
from support.plants import PROTECTED, station_of, text_of
from wetwell.base.errors import InputError
from wetwell.deploy.changes import changes
from wetwell.settings.deployment import deployment_of
from wetwell.settings.wiring import wire
from wetwell.station import load
from wetwell.station.weekly import in_unix_week

WEEKDAYS, DAILY = (0, 1, 2, 3, 4), tuple(range(7))
CLOCK = {"utc_offset": "-03:00"}


@pytest.mark.parametrize(
    ("typed", "days", "begins_h", "hours"),
    [
        ("Mon-Fri 18:00-21:00", WEEKDAYS, 18, 3),
        ("18:00 to 21:00 on weekdays", WEEKDAYS, 18, 3),
        ("seg a sex, das 17h30 às 20h30", WEEKDAYS, 17.5, 3),
        ("segunda-feira a sexta-feira 18h–21h", WEEKDAYS, 18, 3),
        ("Sábado e domingo 6-7", (5, 6), 6, 1),
        ("Fri-Mon 22:00-06:00", (0, 4, 5, 6), 22, 8),
        ("Mon, Wed 0:00-24:00", (0, 2), 0, 24),
        ("18:00-21:00", DAILY, 18, 3),
    ],
)
def test_periods_as_people_write_them(typed, days, begins_h, hours):
    (period,) = station_of(tariff={"peak": typed}, clock=CLOCK).tariff.peak
    assert period == (days, begins_h * 3600, hours * 3600)


@pytest.mark.parametrize(
    "typed", ["Mon-Fri", "18:00", "18-18", "Moon 18-21", "6pm-9pm", "18:00-25:00", "18:60-19", 18]
)
def test_what_is_no_period(typed):
    with pytest.raises(InputError, match="is no period such as"):
        station_of(tariff={"peak": typed}, clock=CLOCK)


def test_a_period_in_the_unix_week():
    tariff = station_of(tariff={"peak": "Wed 22:00-23:00"}, clock=CLOCK).tariff
    assert in_unix_week(tariff.peak, -3 * 3600) == [[3600, 3600]]  # Thursday, 01:00 UTC


@pytest.mark.parametrize(
    ("typed", "hours"), [("-03:00", -3), (-3, -3), ("UTC−3", -3), ("+0530", 5.5), ("UTC", 0)]
)
def test_offsets(typed, hours):
    assert station_of(clock={"utc_offset": typed}).clock.utc_offset == hours * 3600


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"tariff": {"peak": "18-21"}}, "clock.utc_offset: is needed"),
        ({"tariff": {"price": 1}}, "tariff.peak_price: is missing"),
        ({"clock": {"utc_offset": "-3.5"}}, "is no offset"),
        ({"tariff": {"peak": "18-21", "start": "1.7 m"}, "clock": CLOCK}, "1.500 m to 1.600 m"),
        ({"clean_out": {"level": "0.7 m"}}, "clean_out.level: must be between"),
        ({"clean_out": {"duration": "11 min"}}, "clean_out.duration"),
        ({"generator": {"max_running": 1}}, 'needs "generator"'),
        ({"display": {"pin": "12"}}, "4 to 6 digits"),
        ({"display": {"keys": 1}, "board": {"pins": {"key_next": "0x3c:0"}}}, "of the SSD1306"),
    ],
)
def test_refusals(tables, words):
    with pytest.raises(InputError, match=words):
        deployment_of(station_of(**tables))


def test_the_list_of_changes_names_each_mode_and_never_the_pin():
    def settings(**tables):
        return deployment_of(station_of(clock=CLOCK, **tables)).settings

    old = settings(display={"pin": "1234"})
    new = settings(
        display={"pin": "4321"}, tariff={"peak": "Mon-Fri 18-21"}, clean_out={"every": "7 d"}
    )
    assert {str(change) for change in changes(old, new)} == {
        "tariff.peak: Mon-Fri 21:00-24:00 UTC",
        "tariff.start: 1.500 m",
        "clean_out.level: 0.500 m",
        "clean_out.duration: 60 s",
        "clean_out.every: 7 d",
        "display.pin: old -> new",
    }


@pytest.mark.parametrize("profile", ["pico-w", "esp32"])
def test_the_lines_that_a_shortage_of_inputs_suggests_are_enough(tmp_path, profile):
    board = {"profile": profile, "inputs": [*PROTECTED, "seal", "auto", "hand", "estop"]}
    path = tmp_path / "full.toml"
    path.write_text(text_of(pumps={"duty": 3}, board=board, display={"keys": 4}))
    said = call("wiring", path, status=2).stderr
    assert "Add a PCF8574 expander" in said
    path.write_text(path.read_text() + said[said.index("\n[board.pins]") :])
    assert wire(load(path)).has_expander
