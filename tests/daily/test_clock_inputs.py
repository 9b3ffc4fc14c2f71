"""Small files that were once read against the wrong hours. Each value was worked by hand."""

import json
import shutil
from pathlib import Path

import pytest

import ruc_core
from ruc_ui.cli.main import main

INPUTS = Path(__file__).parent / "inputs"
SOLVE = "solve grid --method conventional --gap 0.001 --json --forecast"


@pytest.fixture
def ruc(tmp_path, monkeypatch, capsys, request):
    """Runs commands in a copy of the test's `folder`. What one prints is kept as plan.json."""
    monkeypatch.chdir(shutil.copytree(INPUTS / request.getfixturevalue("folder"), tmp_path / "in"))

    def run(line, *more, status=0):
        assert main([*line.split(), *more]) == status
        said = capsys.readouterr()
        if status or "--json" not in line:
            return said.err
        Path("plan.json").write_text(said.out)
        return json.loads(said.out)

    return run


def set_zone(zone):
    with Path("grid/settings.csv").open("a") as settings:
        settings.write(f"{'' if settings.tell() else 'setting,value'}\ntime_zone,{zone}\n")


def history(case="out"):
    past = ruc_core.load_case(case).series.wind_history
    pairs = zip(past.forecast_mw.sum(axis=1), past.actual_mw.mean(axis=1).sum(axis=1), strict=True)
    return [str(time)[11:] for time in past.times], [(round(a), round(b)) for a, b in pairs]


@pytest.mark.parametrize("zone", ["", "Europe/Berlin"])
@pytest.mark.parametrize("folder", ["utc-actuals-scored-as-local"])
def test_utc_actuals_are_scored_against_the_same_instants(ruc, folder, zone):
    set_zone(zone)
    ruc(f"{SOLVE} forecast.csv")
    scored = ruc("score grid --plan plan.json --actuals actuals.csv --json -o out")
    assert scored["plans"][0]["total_cost"] == pytest.approx(21_000)
    assert history() == (["08:00", "09:00", "10:00"], [(20, 20), (60, 60), (100, 100)])


@pytest.mark.parametrize(
    ("zone", "heading", "earlier"),
    [
        ("", "time", "2030-06-09 08:00"),
        ("", "time", "2030-06-09T08:00+02:00"),
        ("Europe/Berlin", "time", "2030-06-09T06:00Z"),
        ("Europe/Berlin", "time (UTC)", "2030-06-09 06:00"),
    ],
)
@pytest.mark.parametrize("folder", ["utc-actuals-scored-as-local"])
def test_a_score_is_added_to_a_history_in_any_spelling(ruc, folder, zone, heading, earlier):
    set_zone(zone)
    own = Path("grid/wind_history.csv")
    own.write_text(f"{heading},Hill forecast,Hill actual,remark\n{earlier},1,2,mine\n")
    ruc(f"{SOLVE} forecast.csv")
    ruc("score grid --plan plan.json --actuals actuals.csv -o grid --force")
    assert own.read_text().splitlines()[1] == f"{earlier},1,2,mine"
    assert history("grid")[0] == ["08:00", "08:00", "09:00", "10:00"]


@pytest.mark.parametrize("folder", ["utc-actuals-scored-as-local"])
def test_utc_beside_local_times_needs_the_zone_even_if_that_is_set_after_the_plan(ruc, folder):
    Path("local.csv").write_text(Path("forecast.csv").read_text().replace("+02:00", ""))
    ruc(f"{SOLVE} local.csv")
    score = "score grid --plan plan.json --actuals actuals.csv --json"
    assert "setting time_zone" in ruc(score, status=2)
    set_zone("Europe/Berlin")
    assert ruc(score)["plans"][0]["total_cost"] == pytest.approx(21_000)


@pytest.mark.parametrize("zone", ["", "Europe/Berlin"])
@pytest.mark.parametrize(
    ("folder", "cost"), [("utc-replan-wrong-state", 3_000), ("autumn-repeated-hour-state", 5_000)]
)
def test_a_replan_takes_the_state_at_its_first_instant(ruc, folder, cost, zone):
    set_zone(zone)
    ruc(f"{SOLVE} first.csv")
    assert ruc(f"{SOLVE} second.csv --state plan.json")["objective"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("folder", "cost"), [("forecast-hour-25", 125_000), ("forecast-time-headings", 14_000)]
)
def test_a_forecast_gives_its_times_as_a_history_may(ruc, folder, cost):
    assert ruc(f"{SOLVE} forecast.csv")["objective"] == pytest.approx(cost)


@pytest.mark.parametrize("zone", ["", "Europe/Berlin"])
@pytest.mark.parametrize("folder", ["date-and-hour-in-spring"])
def test_numbered_hours_count_through_a_23_hour_day(ruc, folder, zone):
    set_zone(zone)
    clock = ruc(f"{SOLVE} date_hour.csv --gap 50")["clock"]
    assert clock == [f"2030-03-31 {hour:02}:00" for hour in range(24) if hour != 2]


@pytest.mark.parametrize("folder", ["history-cet-heading"])
def test_each_file_of_a_history_is_in_the_zone_of_its_heading(ruc, folder):
    line = "import grid -o out --history wind_forecast.csv --history wind_actual.csv"
    assert "time_zone" in ruc(line, status=2)
    ruc(f"{line} --history-setting time_zone=Europe/Helsinki")
    assert history() == ([f"0{h}:00" for h in range(3, 9)], [(mw, mw) for mw in range(20, 96, 15)])
    assert ruc_core.load_case("out").settings.time_zone == "Europe/Helsinki"


@pytest.mark.parametrize("folder", ["zone-spellings"])
@pytest.mark.parametrize(
    ("file", "first"), [("cell_paren_utc", "02:00"), ("heading_offset", "01:00")]
)
def test_a_zone_may_be_named_in_each_cell_or_in_the_heading(ruc, folder, file, first):
    ruc(f"import six-bus -o out --history {file}.csv --history-setting time_zone=Europe/Berlin")
    times, pairs = history()
    assert (times[0], pairs[0]) == (first, (100, 100))


@pytest.mark.parametrize("folder", ["history-no-pairs-accepted"])
def test_a_history_with_no_pair_is_refused(ruc, folder):
    said = ruc("import grid -o out --history demand.csv", status=2)
    assert "no row with both a forecast and an actual" in said


@pytest.mark.parametrize("folder", ["history-columns-named-for-sites"])
def test_following_the_advice_adds_a_history_whose_columns_are_sites(ruc, folder):
    line = "import grid -o out --history site_actuals.csv --history site_forecasts.csv"
    assert '"site_actuals.csv=wind"' in ruc(line, status=2)
    line += " --history-setting site_actuals.csv=wind --history-setting site_forecasts.csv=wind"
    assert "'AAA', 'BBB', 'CCC', 'all' and 'none'" in ruc(line, status=2)
    ruc(line, "--history-setting", "wind forecast=all", "--history-setting", "wind actual=all")
    assert history()[1][0] == (135, 120)


@pytest.mark.parametrize("folder", ["history-publish-times"])
def test_of_several_issues_a_history_takes_the_day_ahead_one_and_a_plan_the_newest(ruc, folder):
    with Path("wind_forecast.csv").open("a") as issues:
        issues.writelines(f"2030-06-20 0{hour}:00,2030-06-19 23:00,96\n" for hour in range(3))
    ruc("import grid -o out --history wind_forecast.csv --history wind_actual.csv")
    assert history()[1] == [(100, 95)] * 3
    assert "several issues" in " ".join(ruc_core.load_case("out").notes)
    rows = Path("wind_forecast.csv").read_text().splitlines()
    Path("both.csv").write_text(f"{rows[0]},Town\n" + "".join(f"{row},200\n" for row in rows[1:]))
    assert ruc(f"{SOLVE} both.csv")["objective"] == pytest.approx(3 * (200 - 96) * 50)
