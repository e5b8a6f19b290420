"""Sensors, contacts and relays, with each fault acting on the signal that the driver reads."""

import pytest

from support.board import flashed
from support.plants import PROTECTED, of_type, run, station_of
from wetwell.devices.modbus import with_crc

SENSORS = {
    "chip": {},
    "ads1115": {"adc": "ads1115", "channel": 2},
    "ultrasonic": {"kind": "ultrasonic", "zero_level": "3.3 m"},
    "modbus": {"kind": "modbus", "address": 7, "scale": "2 mm", "zero_level": "0.1 m"},
    "triggered": {"kind": "ultrasonic", "zero_level": "3.3 m", "trigger": True},
    "input register, 8E1": {"kind": "modbus", "function": 4, "parity": "even"},
}


def like_the_simulator(board, seconds, *plant, slack_s=3, **options):
    """The simulator has no drivers, so it shows what they should add: next to nothing."""
    summary, events = run(board.station, plant[0], f"{seconds}s", *plant[1:], **options)
    expected = [(e["pump"], pytest.approx(e["t_s"], abs=slack_s)) for e in of_type(events, "start")]
    board.run_to(seconds)
    assert [(start["pump"], start["t_s"]) for start in board.starts()] == expected
    assert board.alarms_raised() == set(summary.alarms)
    return summary


@pytest.mark.parametrize("fault", ["open", pytest.param("short", marks=pytest.mark.slow)])
@pytest.mark.parametrize("driver", SENSORS)
def test_each_sensor_reads_the_level_and_fails_over_to_the_floats(tmp_path, driver, fault):
    station = station_of(
        sensor=SENSORS[driver], board={"profile": "esp32" if fault == "open" else "pico-w"}
    )
    plant = "20 L/s", f"level.{fault}@40s"
    with flashed(tmp_path, station, *plant, start_level="1.4 m") as board:
        assert board.status()["level_m"] == pytest.approx(board.site.well.level(), abs=0.01)
        summary = like_the_simulator(board, 450, *plant, start_level="1.4 m", slack_s=8)
        assert summary.alarms == ["level_sensor", "high_level"]
        assert board.starts()[0]["level_m"] == pytest.approx(1.5, abs=0.005)
        assert board.status()["level_source"] == "floats"


@pytest.mark.parametrize(
    ("fault", "alarm"),
    [
        ("level.frozen@10s", "level_sensor"),
        ("level.noise@10s", "level_sensor"),
        ("high_float.stuck_up@10s", "high_float"),
        ("low_float.stuck_down@10s", "low_float"),
        ("pump1.trip@100s", "pump1_trip"),
        ("pump1.no_start@10s", "pump1_no_start"),
        ("pump2.welded@10s", "pump2_welded"),
        ("estop@100s..130s", "estop"),
        ("supply.off@100s..130s", "supply"),
        ("pump1.seal@10s", "pump1_seal"),
    ],
)
@pytest.mark.slow
def test_a_fault_on_the_bench_does_what_it_does_in_the_simulator(tmp_path, fault, alarm):
    station = station_of(
        board={"inputs": [*PROTECTED, "estop", "supply_ok", "seal", "auto", "hand"]}
    )
    with flashed(tmp_path, station, "12 L/s", fault, start_level="1.3 m") as board:
        summary = like_the_simulator(board, 400, "12 L/s", fault, start_level="1.3 m")
        assert alarm in summary.alarms
        assert board.site.well.overflow_m3 == 0


@pytest.mark.parametrize(
    "fault",
    ["high_float.stuck_down@0s", "low_float.stuck_up@0s", "level.drift@0s", "pump1.clogged@0s"],
)
@pytest.mark.slow
def test_a_quiet_fault_leaves_the_pumping_sound(tmp_path, fault):
    with flashed(tmp_path, station_of(), "12 L/s", fault, start_level="1.3 m") as board:
        assert like_the_simulator(board, 500, "12 L/s", fault, start_level="1.3 m").pumped_m3 > 3


def test_start_and_stop_floats_with_no_sensor(tmp_path):
    station = station_of(sensor=None, board={"inputs": ["start_float", "stop_float"]})
    with flashed(tmp_path, station, "12 L/s", start_level="1.4 m") as board:
        assert like_the_simulator(board, 800, "12 L/s", start_level="1.4 m").pumps[1].starts == 1


def test_water_rises_into_the_blind_zone_and_the_sensor_reads_10_m(tmp_path):
    station = station_of(sensor={"kind": "ultrasonic", "zero_level": "2.3 m"}, board={"inputs": []})
    with flashed(tmp_path, station, "55 L/s", start_level="1.8 m") as board:
        status = board.run_to(300).status()
        assert status["signals"] == [10_000]
        assert status["alarms"] == ["high_level", "level_sensor"]
        assert [change["on"] for change in board.relays()] == [True, True]


def test_the_reading_jumps_by_an_impossible_step_and_stays(tmp_path):
    station = station_of(backup_sensor=SENSORS["modbus"])
    with flashed(tmp_path, station, "10 L/s", start_level="1.3 m") as board:
        board.panel.instruments[0].offset_mm = -600
        status = board.run_to(120).status()
        assert (status["alarms"], status["level_source"]) == (["level_sensor"], "backup")
        assert board.starts()[0]["level_m"] == pytest.approx(1.5, abs=0.005)


def test_the_ads1115_resets_in_mid_run_and_then_stays_busy(tmp_path):
    with flashed(
        tmp_path, station_of(sensor=SENSORS["ads1115"]), "20 L/s", start_level="1.6 m"
    ) as board:
        converter = board.run_to(20).panel.instruments[0].wires
        converter.lose_power()
        status = board.run_to(40).status()
        assert status["alarms"] == []
        assert status["level_m"] == pytest.approx(board.site.well.level(), abs=0.005)
        converter.stays_busy = True
        assert board.run_to(60).status()["alarms"] == ["level_sensor"]
        assert [change["on"] for change in board.relays()] == [True]


def test_a_chattering_trip_contact_is_one_alarm_and_a_real_fault_still_shows(tmp_path):
    chatter = [f"pump1.trip@{second}s..{second + 0.4}s" for second in range(10, 160)]
    with flashed(tmp_path, station_of(), "0 L/s", *chatter, "level.open@80s") as board:
        assert board.run_to(170).status()["alarm_counts"] == {"pump1_trip": 150, "level_sensor": 1}
        assert len(of_type(board.journal(), "alarm")) == 2


def test_the_alarm_relay_and_the_reset_button(tmp_path):
    station = station_of(board={"inputs": [*PROTECTED, "reset"]})
    trips = [f"pump1.trip@{second}s..{second + 1}s" for second in (10, 20, 30)]
    with flashed(tmp_path, station, "0 L/s", *trips) as board:
        assert board.panel.alarm_relay
        assert board.run_to(100).status()["pumps"][0]["state"] == "latched"
        assert not board.panel.alarm_relay
        board.panel.held = {"reset": True}
        assert board.run_to(135).status()["pumps"][0]["state"] == "ready"
        assert board.panel.alarm_relay


def test_dead_field_power_never_reads_as_an_empty_well(tmp_path):
    with flashed(
        tmp_path, station_of(board={"inputs": ["high_float", "low_float"]}), "0 L/s"
    ) as board:
        board.panel.held = {"high_float": False, "low_float": False}
        assert board.run_to(12).status()["alarms"] == ["high_level"]


def test_the_bench_speaks_modbus_as_published():
    """The example of the Modbus serial line guide: 02 07 ends in 41 12."""
    assert with_crc(bytes([2, 7])).hex() == "02074112"
