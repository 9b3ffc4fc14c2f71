import math
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ruc_core.case import schema
from ruc_core.case.case import Case
from ruc_core.case.checks.whole_case import check_case
from ruc_core.case.digest import case_digest
from ruc_core.case.elements import Bus, Farm, Line, Unit
from ruc_core.case.series import Series
from ruc_core.case.settings import Settings
from ruc_core.errors import InputError
from ruc_core.io import write_case, write_template
from ruc_core.io.load import load_case
from tests.io.native.folders import assert_same, copy_of, rows_of
from tests.io.native.test_version_1 import EXPECTED

FORMS = ["case", "case.zip", "case.xlsx"]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("outages", [None, (), ("A",)])
def test_export_loses_nothing(tmp_path, form, outages):
    case = replace(EXPECTED, outages=outages)
    again = load_case(write_case(case, tmp_path / form))
    assert_same(again, case, skip=())
    assert case_digest(again) == case_digest(case)


TRICKY = ["=1+1", "'=1", "-5", "@a", "#N/A", "# 1", "007", "7", "1.0", "1", "TRUE", "time", "hour"]
TRICKY += ["date", "total", "a;b;c", 'say "a", b', "two\nlines", "1,234", "2020-01-01", "ß", "SS"]
names = st.sampled_from(TRICKY) | st.text(
    st.characters(exclude_categories=("C", "Z")), min_size=1, max_size=6
)
amounts = st.floats(1e-6, 1e6) | st.sampled_from([1.234, 0.1 + 0.2, 1000.0])
limits = amounts | st.sampled_from([math.inf, math.nan])


@st.composite
def cases(draw):
    one, two = draw(st.lists(names, min_size=2, max_size=2, unique=True))
    mw, steps = draw(amounts), draw(st.sampled_from([1, 3]))
    start = draw(st.sampled_from([None, "2020-02-28T23:00"]))
    return Case(
        Settings(draw(names), penalty_price=draw(amounts)),
        (Bus(one, draw(names)), Bus(two)),
        (Line(one, one, two, draw(amounts), draw(amounts), *(draw(limits) for _ in range(3))),),
        (Unit(two, one, 0, mw, draw(amounts), ramp_up_mw_per_h=draw(limits), fuel=one),),
        Series(
            np.full((2, 1), mw / 3),
            np.zeros((2, 0)),
            {one: np.array([mw, -mw]), two: np.array([draw(amounts), 0])},
            times=start and np.datetime64(start) + np.array([0, 60]),
            wind_actual_mw=np.linspace(0, mw, 2 * steps).reshape(2, steps, 1),
        ),
        (Farm(one, two, mw),),
        outages=(one,),
        notes=(two,),
    )


@pytest.mark.parametrize("form", FORMS[1:])
@settings(max_examples=25, deadline=None)
@given(case=cases())
def test_any_text_and_any_number_survive_export(tmp_path_factory, form, case):
    path = tmp_path_factory.mktemp("export") / form
    assert_same(load_case(write_case(check_case(case), path)), case, skip=())


def test_text_is_never_a_formula_in_a_spreadsheet(tmp_path):
    book = openpyxl.load_workbook(write_case(EXPECTED, tmp_path / "case.xlsx"))
    cell = next(value for name, value in book["settings"].iter_rows() if name.value == "source")
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert ["source", "'=1+1"] in rows_of(write_case(EXPECTED, tmp_path / "case") / "settings.csv")


def test_a_value_left_at_its_default_is_written_blank_so_that_it_still_follows(tmp_path):
    folder = write_case(load_case("wind-swing"), tmp_path / "case")
    header, coal, gas = rows_of(folder / "units.csv")
    assert (header[-1], coal[-1], gas[-1], len(header)) == ("ramp_mw_per_h", "25", "", 7)


def test_saving_over_a_case_drops_its_old_tables_and_keeps_other_files(tmp_path):
    folder = copy_of(tmp_path, "version_1")
    for name in ("NOTICE.md", "notes.txt"):
        (folder / name).write_text("mine")
    write_case(load_case("two-corridors"), folder)
    assert_same(load_case(folder), load_case("two-corridors"))
    assert [(folder / name).read_text() for name in ("NOTICE.md", "notes.txt")] == ["mine"] * 2


def test_another_tools_folder_is_not_overwritten(tmp_path):
    (tmp_path / "buses.csv").write_text("name\nmine\n")
    with pytest.raises(InputError, match=r"buses\.csv would be lost"):
        write_case(EXPECTED, tmp_path)
    assert (tmp_path / "buses.csv").read_text() == "name\nmine\n"


def test_the_template_opens_as_a_case_and_explains_every_column(tmp_path):
    path = write_template(tmp_path / "template.xlsx")
    case, book = load_case(path), openpyxl.load_workbook(path)
    assert (case.units, case.notes, case.outages) == (load_case("six-bus").units, (), None)
    assert [cell.value for cell in book["units"][1]] == [c.name for c in schema.UNITS.columns]
    assert all(cell.comment for name in ("units", "lines", "storage") for cell in book[name][1])


def test_the_digest_follows_the_data_and_not_the_notes():
    load = EXPECTED.series.bus_load_mw
    reordered = replace(EXPECTED.series, bus_load_mw=dict(reversed(load.items())))
    assert case_digest(replace(EXPECTED, notes=(), series=reordered)) == case_digest(EXPECTED)
    changed = [
        replace(EXPECTED, outages=None),
        replace(EXPECTED, outages=()),
        replace(EXPECTED, units=EXPECTED.units[::-1]),
        replace(EXPECTED, settings=replace(EXPECTED.settings, system_ratio=0.8)),
        replace(EXPECTED, series=replace(reordered, wind_mw=reordered.wind_mw + 1e-9)),
    ]
    assert len({case_digest(case) for case in (EXPECTED, *changed)}) == 6


@pytest.mark.parametrize(("quick_start", "version"), [(False, 1), (True, 2)])
def test_only_a_case_that_uses_a_new_column_is_written_in_the_new_format(
    tmp_path, quick_start, version
):
    case = load_case("wind-swing")
    units = (replace(case.units[0], quick_start=quick_start), *case.units[1:])
    write_case(replace(case, units=units), tmp_path / "out")
    settings = tmp_path / "out" / "settings.csv"
    assert f"format_version,{version}" in settings.read_text()
    settings.write_text(settings.read_text().replace("format_version,2", "format_version,1"))
    assert load_case(tmp_path / "out").units == units
