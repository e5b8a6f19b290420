"""One record, written in every way, gives one volume."""

import csv
import io
from datetime import UTC, datetime, timedelta, timezone

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wetwell.readers import read_inflow

START = datetime(2024, 3, 27, 6)
STEP = timedelta(minutes=15)
# A triangle of 24 h that peaks at 60 L/s, on a base of 2.5 L/s.
FLOWS_L_S = [2.5 + 60 * (1 - abs(n - 48) / 48) for n in range(97)]
SAMPLES = [(START + n * STEP, flow) for n, flow in enumerate(FLOWS_L_S)]
VOLUME_M3 = (2.5 + 60 / 2) * 86.4

STAMPS = [
    "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S.000Z", "%Y/%m/%d %H:%M:%S-03:00",
    "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%y %H:%M:%S", "%m/%d/%y %I:%M %p",
    "%y-%m-%d %H:%M", "%d-%b-%y %I:%M:%S%p", "%b %d, %Y %H:%M", "%a, %d %B %Y %H:%M:%S GMT",
    "%d de março de %Y às %Hh%M", "%H:%M %d/%m/%Y", "%H:%M:%S %Y-%m-%d", "%d/%m/%Y - %H:%M",
    "%Y%m%d%H%M", "%Y%m%dT%H%M%S", "%Y%m%d %H:%M", "%d/%m/%Y, %H:%M:%S",
    "%d/%m/%Y|%H:%M", "%m/%d/%y|%I:%M:%S %p", "%H:%M|%d.%m.%Y", "%Y-%m-%d 00:00:00|%H:%M",
]  # fmt: skip
# What 1 L/s is in each unit. The US gallon is 3.785411784 L, and the foot 0.3048 m.
UNITS = {
    "Vazão (L/s)": 1, "Durchfluss [l/s]": 1, "FLOW L/S": 1, "flow_l_s": 1, "flow_lps": 1,
    "Vazão (m³/h)": 3.6, "Q m3/h": 3.6, "VAZAO (M3/H)": 3.6, "flow_m3h": 3.6, "Q [m^3/h]": 3.6,
    "m3/h": 3.6, "Q (m³ s⁻¹)": 0.001, "Volume (m3/15 min)": 0.9, "m³/15min": 0.9,
    "Vazão (m³/dia)": 86.4, "Flow, L/min": 60, "Flow (ML/d)": 0.0864,
    "Flow (gpm)": 60 / 3.785411784, "Flow (MGD)": 0.0864 / 3.785411784,
    "Discharge (cfs)": 0.001 / 0.3048**3, "Flow (litres per second)": 1,
}  # fmt: skip
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
TITLES = [
    [],
    [["Estação elevatória; relatório, 2024"], []],
    [["Serial", "20417"], ["Exported", "01/04/2024 08:00"], ["Pump", "50 L/s"], ["", ""]],
    [["01/04/2024", "5"], ["2", "3"]],
]


def table(stamp="%Y-%m-%d %H:%M", header="Vazão (L/s)", mark="."):
    names = ["Data", "Hora"] if "|" in stamp else ["Data/hora"]
    rows = [
        [*time.strftime(stamp).split("|"), f"{flow * UNITS[header]:.9g}".replace(".", mark)]
        for time, flow in SAMPLES
    ]
    return [[*names, header], *rows]


def save(folder, rows, separator=",", encoding="utf-8", ending="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows)
    path = folder / "inflow.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def assert_is_the_record(record, start=START):
    assert record.volume == pytest.approx(VOLUME_M3, rel=1e-6)
    assert list(record.times) == pytest.approx([900 * n for n in range(97)], abs=0.01)
    assert list(record.flows) == pytest.approx([flow / 1000 for flow in FLOWS_L_S], rel=1e-6)
    assert record.start == start


@pytest.mark.parametrize("stamp", STAMPS)
def test_dates(tmp_path, stamp):
    assert_is_the_record(read_inflow(save(tmp_path, table(stamp))))


@pytest.mark.parametrize("header", UNITS)
def test_unit_in_the_header(tmp_path, header):
    assert_is_the_record(read_inflow(save(tmp_path, table(header=header))))


@settings(max_examples=120)
@given(
    stamp=st.sampled_from(STAMPS),
    header=st.sampled_from(["Vazão (m³/h)", "Durchfluss [l/s]", "Volume (m3/15 min)"]),
    mark=st.sampled_from(".,"),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(ENCODINGS),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from(TITLES),
    newest_first=st.booleans(),
    junk=st.lists(st.tuples(st.integers(1, 96), st.sampled_from(["empty", "repeat", "word"]))),
)
def test_any_mixture(
    tmp_path, stamp, header, mark, separator, encoding, ending, quoting, title, newest_first, junk
):
    names, *rows = table(stamp, header, mark)
    for place, kind in junk:
        row = rows[place]
        rows.insert(place, {"empty": [""] * len(row), "repeat": row, "word": [*row[:-1], ""]}[kind])
    rows = rows[::-1] if newest_first else rows
    path = save(tmp_path, [*title, names, *rows], separator, encoding, ending, quoting)
    assert_is_the_record(read_inflow(path))


@pytest.mark.parametrize(
    ("name", "spell", "options", "start"),
    [
        ("t (s)", lambda s: s, {}, None),
        ("Tempo [min]", lambda s: s // 60, {}, None),
        ("hours", lambda s: f"{s / 3600}".replace(".", ","), {}, None),
        ("elapsed_days", lambda s: s / 86400, {}, None),
        ("t", lambda s: s / 3600 + 5, {"time_unit": "h"}, None),
        ("t", lambda s: f"{s // 60} min", {}, None),
        ("t", lambda s: f"{s // 3600}:{s // 60 % 60:02}", {}, None),
        ("t (mm:ss)", lambda s: f"{s // 60}:00", {}, None),
        ("Hora", lambda s: f"{START + timedelta(seconds=s):%H:%M}", {}, None),
        ("ts", lambda s: int(START.replace(tzinfo=UTC).timestamp()) + s, {}, START),
        ("ts", lambda s: int(START.replace(tzinfo=UTC).timestamp() + s) * 1000, {}, START),
        ("Date", lambda s: 45378.25 + s / 86400, {}, START),  # Excel shows 45378 as 27/03/2024
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_times_that_are_not_dates(tmp_path, name, spell, options, start, direction):
    rows = [[spell(900 * n), flow] for n, flow in enumerate(FLOWS_L_S)][::direction]
    path = save(tmp_path, [[name, "Q (L/s)"], *rows], ";")
    assert_is_the_record(read_inflow(path, **options), start)


def test_offsets_carry_the_times_through_the_start_of_summer_time(tmp_path):
    winter, summer = timezone(timedelta(hours=1)), timezone(timedelta(hours=2))
    rows = [
        [time.replace(tzinfo=winter).astimezone(summer if n > 50 else winter).isoformat(), flow]
        for n, (time, flow) in enumerate(SAMPLES)
    ]
    assert_is_the_record(read_inflow(save(tmp_path, [["time", "L/s"], *rows])))


def test_midnight_written_as_24_00_or_left_out(tmp_path):
    for midnight in ("2024-03-27 24:00", "2024-03-28"):
        rows = [[time.replace("2024-03-28 00:00", midnight), flow] for time, flow in table()]
        assert_is_the_record(read_inflow(save(tmp_path, rows)))


def test_date_written_only_when_it_changes(tmp_path):
    names, first, *rows = table("%m/%d/%Y|%H:%M")
    rows = [[day if clock == "00:00" else "", clock, flow] for day, clock, flow in rows]
    assert_is_the_record(read_inflow(save(tmp_path, [names, first, *rows], "\t")))


def test_cells_lined_up_with_spaces(tmp_path):
    lines = [f"{time:%m/%d/%Y %H:%M}  {flow:8.2f}" for time, flow in SAMPLES]
    (tmp_path / "inflow.dat").write_text("\n".join(["When              Flow (L/s)", *lines]))
    assert_is_the_record(read_inflow(tmp_path / "inflow.dat"))


def test_no_header(tmp_path):
    assert_is_the_record(read_inflow(save(tmp_path, table()[1:]), unit="L/s"))


def test_units_in_a_row_of_their_own(tmp_path):
    header = [
        ["TOA5", "Station", "CR300", "7"],
        ["TIMESTAMP", "RECORD", "Level", "Inlet"],
        ["TS", "RN", "m", "L/s"],
        ["", "", "Smp", "Avg"],
    ]
    rows = [[time, n, 1.5, flow] for n, (time, flow) in enumerate(SAMPLES)]
    path = save(tmp_path, header + rows)
    assert_is_the_record(read_inflow(path))
    assert_is_the_record(read_inflow(path, column="inlet"))


def test_unit_in_each_row(tmp_path):
    rows = [["FT-101", time, flow * 3.6, "m³/h", "Good"] for time, flow in SAMPLES]
    header = ["Tag", "Timestamp", "Value", "Unit", "Quality"]
    assert_is_the_record(read_inflow(save(tmp_path, [header, *rows])))
    rows = [[time, f"{flow} L/s"] for time, flow in SAMPLES]
    assert_is_the_record(read_inflow(save(tmp_path, [["time", "flow"], *rows])))


@pytest.mark.parametrize(("group", "mark"), [",.", ".,", " ,", "\xa0,", "'."])
def test_thousands(tmp_path, group, mark):
    spelling = str.maketrans({",": group, ".": mark})
    rows = [[time, f"{flow * 60:,.1f}".translate(spelling)] for time, flow in SAMPLES]
    assert_is_the_record(read_inflow(save(tmp_path, [["time", "L/min"], *rows], "\t")))


def test_a_logger_with_many_channels(tmp_path):
    title = [["PCM", "Inlet"], [], ["Datum", "27.03.2024", "c:\\log.txt"], ["", "", "min", " 0,06"]]
    header = ["Datum", "Uhrzeit", "Füllstand [m]", "v [m/s]", "Durchfluss [l/s]", "T [°C]", ""]
    rows = [
        [day, clock, "0,032", "#-1", flow, "9,5"]
        for day, clock, flow in table("%d.%m.%Y|%H:%M:%S", mark=",")[1:]
    ]
    rows.insert(3, ["", "", "//Uhrzeit verstellt"])
    path = save(tmp_path, [*title, header, [], *rows, header, ["Summe", "", "", "", "3120"]],
                "\t", "cp1252", "\r\n")  # fmt: skip
    for column in (None, "Durchfluss [l/s]", "durchfluss", "5"):
        assert_is_the_record(read_inflow(path, column=column))


@pytest.mark.parametrize(
    ("names", "cells", "start"),
    [
        (["Data"], lambda time: [time], START),
        (["Data", "Hora"], lambda time: [time.date(), time.time()], START),
        (["Data"], lambda time: [f"{time:%d/%m/%Y %H:%M}"], START),
        (["Tempo"], lambda time: [time - START], None),
        (["Tempo (h)"], lambda time: [(time - START) / timedelta(hours=1)], None),
    ],
)
def test_workbook(tmp_path, names, cells, start):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("Vazões")
    for row in (["Estação 3"], [], [None, *names, "Vazão\n(m³/h)"]):
        sheet.append(row)
    for n, (time, flow) in enumerate(SAMPLES):
        typed_as_text = f"{flow * 3.6:.1f}".replace(".", ",")
        sheet.append([None, *cells(time), typed_as_text if n == 5 else flow * 3.6])
    book.save(tmp_path / "inflow.xlsx")
    assert_is_the_record(read_inflow(tmp_path / "inflow.xlsx"), start)
