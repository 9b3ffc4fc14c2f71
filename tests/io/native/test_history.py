import numpy as np
import openpyxl
import pytest

from ruc_core.errors import InputError
from ruc_core.io.load import load_case
from ruc_core.io.native.write import write_case
from ruc_core.io.published.history import add_wind_history
from ruc_core.planning.options import Options
from ruc_core.planning.problem import Problem
from tests.io.native.folders import assert_same
from tests.io.native.test_version_1 import EXPECTED


def with_history(tmp_path, text, case="two-corridors"):
    (file := tmp_path / "past wind.csv").write_text(text, "utf-8")
    return add_wind_history(load_case(case) if isinstance(case, str) else case, file)


@pytest.mark.parametrize(
    "text",
    [
        "time,North wind forecast,North wind actual,South wind forecast,South wind actual"
        "\nT,1,2,3,4",
        "time,south_wind_actual,north_wind_actual_mw,Forecast South wind,forecast_North wind"
        "\nT,4,2,3,1",
        "Time;Farm;Forecast (MW);Actual (MW)\nT;South wind;3;4\nT;North wind;1;2,0",
    ],
)
def test_history_may_be_wide_or_long(tmp_path, text):
    case = with_history(tmp_path, text.replace("\nT", "\n2021-01-13 05:00"), "opposed-farms")
    history = case.series.wind_history
    assert (history.forecast_mw.tolist(), history.actual_mw.tolist()) == ([[1, 3]], [[[2, 4]]])


@pytest.mark.parametrize(
    ("step_min", "hourly"),
    [
        (60, [0, 12, 24, 36]),
        (30, [6, 30]),
        (45, [3, 18, 33]),
        (120, [0, 0, 12, 12, 24, 24, 36, 36]),
    ],
)
def test_history_may_have_any_regular_step(tmp_path, step_min, hourly):
    times = np.datetime64("2021-01-01T00:00") + step_min * np.arange(4)
    rows = "".join(f"{time},{12 * at},{12 * at}\n" for at, time in enumerate(times))
    history = with_history(tmp_path, f"time,forecast,actual\n{rows}").series.wind_history
    assert history.forecast_mw[:, 0].tolist() == hourly
    assert history.actual_mw.mean(axis=1)[:, 0].tolist() == hourly


def test_gaps_are_unknown_and_meter_noise_is_clipped_with_a_note(tmp_path):
    text = "time,forecast,actual\n2021-01-01 00:00,5,-0.4\n2021-01-01 01:00,5,n/a\n"
    case = with_history(tmp_path, text + "2021-01-09 01:00,5,101\n")
    np.testing.assert_array_equal(case.series.wind_history.actual_mw.ravel(), [0, np.nan, 100])
    assert "2 values" in " ".join(case.notes)
    assert_same(load_case(write_case(case, tmp_path / "case.zip")), case, skip=())


def test_history_joins_what_the_case_knew_and_fills_its_unknown_actuals(tmp_path):
    header = "time,Hill forecast,Hill actual,Coast forecast,Coast actual"
    series = with_history(tmp_path, f"{header}\n2021-03-14 12:00,70,66,10,11\n", EXPECTED).series
    assert series.wind_history.actual_mw[..., 0].mean(axis=1).tolist() == [13, 26, 50, 56, 66]
    assert series.wind_history.actual_mw[2, :, 0].tolist() == [48, 52]  # still by the half hour
    assert series.wind_actual_mw[:, :, 0].tolist() == [[48, 52], [55, 57], [66, 66]]


def test_a_set_is_learned_from_a_workbook_longer_than_the_load(tmp_path):
    book, errors = openpyxl.Workbook(), np.random.default_rng(0).uniform(-10, 10, 24 * 40)
    book.active.append(["time", "forecast", "actual"])
    for hour, error in enumerate(errors):
        book.active.append([(np.datetime64("2021-01-01T00") + hour).item(), 50, 50 + error])
    book.save(tmp_path / "past.xlsx")
    case = add_wind_history(load_case("two-corridors"), tmp_path / "past.xlsx")
    wind_set = Problem.pose(case, Options(coverage=80)).wind_set
    assert (wind_set.low_mw[0, 0], wind_set.high_mw[0, 0]) == pytest.approx((42, 58), abs=1.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,forecast\n2021-01-01,5\n", "no column for 'Harbour actual'"),
        ("hour,forecast,actual\n1,5,5\n", "needs a time column"),
        ("time,forecast,actual\n2021-01-01,5,\n2021-01-02,,5\n", "no row with both"),
        ("time,forecast,actual\n2021-01-01,5,5000\n", "row 2, .* outside the 0 to 100 MW"),
    ],
)
def test_an_unusable_history_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        with_history(tmp_path, text)
