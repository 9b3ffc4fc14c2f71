"""Prescient's ways of writing an RTS-GMLC folder: a day of 100 MW, with coal at 10 and wind."""

import shutil
from pathlib import Path

import pytest

import ruc_core
from ruc_core.errors import InputError
from tests.io.samples import conventional, noted

EXAMPLES = Path(__file__).with_name("prescient_examples")


@pytest.fixture
def read_with(tmp_path):
    """`row-per-day`, with these lines in one of its files."""

    def read(file, *rows):
        folder = shutil.copytree(EXAMPLES / "row-per-day", tmp_path / "case")
        lines = (",".join(map(str, row)) + "\n" for row in rows)
        (folder / file).write_text("".join(lines), encoding="utf-8")
        return ruc_core.load_case(folder)

    return read


def test_a_series_may_have_a_row_for_each_day():
    case = ruc_core.load_case(EXAMPLES / "row-per-day", strict=True)
    assert case.series.area_load_actual_mw["1"].tolist() == [100] * 24
    assert conventional(case).objective == pytest.approx(24 * 70 * 10)


@pytest.mark.parametrize("periods", [range(1, 49), range(48, 0, -1)])
def test_a_day_in_one_row_may_have_finer_steps_in_any_order(read_with, periods):
    case = read_with("rt_wind.csv", ["Year", "Month", "Day", *periods], [2030, 3, 14, *periods])
    assert case.series.wind_actual_mw[:2, :, 0].tolist() == [[1, 2], [3, 4]]


def test_a_day_out_of_order_is_named_by_its_row(read_with):
    days = [[2030, 3, day, *[30] * 24] for day in (14, 15, 17)]
    with pytest.raises(InputError, match=r"da_wind\.csv, row 4: needs days in order"):
        read_with("da_wind.csv", ["Year", "Month", "Day", *range(1, 25)], *days)


def test_a_bad_cell_of_a_day_is_named(read_with):
    day = [2030, 3, 14, *[30] * 23, "#N/A"]
    with pytest.raises(InputError, match=r"da_wind\.csv, row 2, column 24"):
        read_with("da_wind.csv", ["Year", "Month", "Day", *range(1, 25)], day)


def test_a_period_that_is_left_out_is_refused(read_with):
    with pytest.raises(InputError, match="every period's number from 1"):
        read_with("da_wind.csv", ["Year", "Month", "Day", *range(2, 26)], [2030, 3, 14, *[30] * 24])


def test_a_capacity_that_is_not_stated_covers_the_actual_wind():
    case = ruc_core.load_case(EXAMPLES / "actual-above-forecast", strict=True)
    assert case.farms[0].capacity_mw == 41 and noted(case, "highest forecast or actual", "breeze")
    assert conventional(case).objective == pytest.approx(24 * 60 * 10)
