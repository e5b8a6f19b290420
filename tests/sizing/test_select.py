"""`wetwell select`, and the catalogues that it reads."""

import openpyxl
import pytest
from pytest import approx

import wetwell
from support.command import call, call_json
from support.stations import station_text
from wetwell.base.errors import InputError
from wetwell.readers.catalogue import read_catalogue

HEADER = "model,flow (L/s),head (m),efficiency (%)"
POINTS = [{"flow": 0, "head": 30}, {"flow": 0.0125, "head": 22.5, "efficiency": 0.655}]


def catalogue(folder, *lines):
    (folder / "pumps.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "pumps.csv"


def test_pumps_rank_by_fit_and_then_by_energy_and_each_failure_is_explained(tmp_path):
    """The main has no loss, so each pump works at 20 m, and uses 9.81·20/(3600·η) kWh/m³."""
    main = {
        "length": "0 m",
        "diameter": "150 mm",
        "hazen_williams_c": 130,
        "outlet_level": "21.1 m",
    }
    flows = {"peak_final": "15 L/s", "mean_final": "10 L/s"}
    (file := tmp_path / "s.toml").write_text(
        station_text("existing", force_main=main, inflow=flows, pumps={"flow": None})
    )
    pumps = catalogue(
        tmp_path,
        HEADER,
        *("thirsty,20,20,50", "frugal,20,20,75", "small,12,20,80", "low,30,10,80"),
        *("off its best,10,22,80", ",20,20,80.1", ",25,15,80.2", ",50,5,90"),
    )
    ranked = call_json("select", file, pumps)["pumps"]
    assert [each["model"] for each in ranked if each["fits"]] == [
        "frugal",
        "thirsty",
        "off its best",
    ]
    assert ranked[0]["yearly_energy_kwh"] == approx(
        9.81 * 20 / (0.75 * 0.9) * 0.01 * 8760, rel=1e-3
    )
    reasons = {each["model"]: " ".join(each["failures"]) for each in ranked}
    assert "Flow of the duty pumps" in reasons["small"] and "do not cross" in reasons["low"]
    assert (
        "No pump fits"
        in call("select", file, catalogue(tmp_path, HEADER, "low,30,10,80"), status=1).stdout
    )


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_the_chosen_pump_goes_into_the_file_and_its_comments_stay(tmp_path, language):
    call("init", file := tmp_path / "mine.toml", "--like", "village", "--language", language)
    comments = file.read_text().count("#")
    assert "Made-up" in call("select", file, "made-up", "--use", "best").stdout
    best = call_json("select", file, "made-up")["pumps"][0]
    design = wetwell.design(file)
    assert design.passed and design.station.pumps.model == best["model"]
    assert design.stages[0].values["pumps.flow_l_s"] == approx(best["flow_l_s"], rel=1e-5)
    call("select", file, "made-up", "--use", "made-up 60-18")
    assert (
        wetwell.load(file).pumps.curve[4].flow == 0.06 and file.read_text().count("#") == comments
    )
    assert "is an example" in call("select", "village", "made-up", "--use", "best", status=2).stderr


def test_a_station_with_no_main_cannot_choose():
    assert "needs force_main.length" in call("select", "existing", "made-up", status=2).stderr


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, "A,0,30,", "A,12.5,22.5,65.5"],
        [
            "Catálogo 2026",
            "",
            "Modelo;Vazão (m³/h);Altura (mca);Rendimento;Preço",
            "A;45;22,5;65,5%;9",
            ";0;30;-;",
        ],
        ["Pump\tQ\tH\tEff", "\tm3/h\tkPa\t%", "A\t0\t294.3\t", "A\t45\t220.725\t65.5"],
        ["head,model,flow,efficiency", "30 m,A,0 L/s,", "2250 cm,A,750 L/min,0.655"],
    ],
)
def test_catalogues_as_people_write_them(tmp_path, lines):
    assert read_catalogue(catalogue(tmp_path, *lines)) == [
        ("A", [approx(point) for point in POINTS])
    ]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (HEADER.split(","), ["A", 0, 30], [None, 12.5, 22.5, 0.655]):
        book.active.append(row)
    book.create_sheet("Notes").append(["Prices on request"])
    book.save(tmp_path / "pumps.xlsx")
    assert read_catalogue(tmp_path / "pumps.xlsx") == [("A", [approx(point) for point in POINTS])]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([HEADER, "A,0,30", "A,ten,20"], 'line 3, column “flow .L/s.”: "ten" is not a number'),
        ([HEADER, "A,0,30", "A,10,"], "line 3, column “head"),
        ([HEADER, "A,-5,30"], "line 2.*is outside"),
        ([HEADER, "A,5,30,120"], "line 2.*is outside"),
        ([HEADER, "A,5,30", "A,5,28"], "lines 2 and 3"),
        ([HEADER, "A,5,30", "A,9,31"], "line 3: the head must fall"),
        ([HEADER, "A,5,5,30,2,60"], "line 2 has more cells"),
        ([HEADER, ",5,30"], "line 2 names no model"),
        (["model;flow (m3/h);head (m)", "A;1.200;30"], "line 2 could be about 1"),
        (["model,flow,head (m)", "A,5,30"], "line 2.*has no unit"),
        (["model,flow (L/s),flow (gpm),head (m)", "A,5,79,30"], "line 1 has two col.*L/s.*gpm"),
        ([HEADER], "no pump below the header"),
        (["a,b,c", "1,2,3"], "no row names the columns"),
    ],
)
def test_a_bad_catalogue_is_refused_by_its_row(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        read_catalogue(catalogue(tmp_path, *lines))
