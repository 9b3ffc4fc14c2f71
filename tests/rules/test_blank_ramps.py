"""A ramp of `max_mw` an hour gives a sixth of that in ten minutes. A blank one gives it all."""

import math
from dataclasses import replace

from ruc_core.case import ReserveProduct, Unit, case_digest
from ruc_core.io import TableEdit, edit_tables, load_case, write_case
from ruc_ui.store import codec
from ruc_ui.store.schema import RECORDS
from tests.evaluate.grids import make_case
from tests.io.native.folders import copy_of
from tests.rules.grids import solved

FAST = ReserveProduct("Fast", mw=20, minutes=10)


def grid(reserves=(FAST,), **ramps):
    units = [Unit("Coal", "A", 0, 60, 10, **ramps), Unit("Gas", "A", 0, 30, 50, no_load_cost=100)]
    return make_case(units, {"A": [30]}, reserves=reserves)


def reserve_ramps(case):
    return [case.units[0].reserve_ramp_mw_per_h(up) for up in (True, False)]


def test_units_that_differ_only_in_that_are_not_twins():
    slow = Unit("Slow", "A", 0, 60, 10, no_load_cost=100, ramp_up_mw_per_h=60)
    quick = Unit("Quick", "A", 0, 60, 10, no_load_cost=100)
    plan = solved(make_case([slow, quick], {"A": [30]}, reserves=(FAST,)))
    assert plan.on.tolist() == [[False, True]]


def test_a_given_ramp_is_kept_for_a_reserve_that_is_added_later(tmp_path):
    saved = load_case(write_case(grid((), ramp_up_mw_per_h=60), tmp_path / "grid.zip"))
    (tmp_path / "run.npz").write_bytes(codec.dumps(saved))
    assert reserve_ramps(edit_tables(codec.load(tmp_path / "run.npz", "It"), [])) == [60, math.inf]


def test_the_ramps_of_a_run_from_before_the_difference_was_kept_are_blank(tmp_path, monkeypatch):
    with monkeypatch.context() as older:
        names = RECORDS["Unit"].names.replace("ramp_up_blank ramp_down_blank", "")
        older.setitem(RECORDS, "Unit", replace(RECORDS["Unit"], names=names))
        (tmp_path / "run.npz").write_bytes(codec.dumps(grid((), ramp_down_mw_per_h=7)))
    assert reserve_ramps(codec.load(tmp_path / "run.npz", "It")) == [math.inf, 7]


def test_the_digest_tells_them_apart_only_where_the_answer_can_differ():
    for reserves, digests in ((), 1), ((replace(FAST, minutes=math.inf),), 1), ((FAST,), 2):
        pair = grid(reserves), grid(reserves, ramp_up_mw_per_h=60)
        assert len(set(map(case_digest, pair))) == digests


def test_a_blank_is_shown_as_one_and_can_be_typed_over():
    assert grid().tables()["units"].ramp_up_mw_per_h.isna().all()
    typed = edit_tables(grid(), [TableEdit("type", "units", 0, "ramp_up_mw_per_h", "60")])
    assert reserve_ramps(typed) == [60, math.inf]
    assert typed.notes == ("Changed ramp_up_mw_per_h of unit Coal from blank to 60.",)


def test_a_given_ramp_does_not_follow_an_uprated_unit(tmp_path):
    folder = copy_of(tmp_path, "lost-unit", unit_max="hour,Steam\n1,130\n")
    units = folder / "units.csv"
    units.write_text(units.read_text().replace("100,20,120", "100,20,100"))
    assert reserve_ramps(load_case(folder)) == [100, 100]
