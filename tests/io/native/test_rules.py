import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ruc_core
from ruc_core.case import Constraint, Fuel, Offer, ReserveProduct, Term, case_digest, lay_out
from ruc_core.io import load_case, write_case
from tests.io.native.folders import assert_same, copy_of
from tests.io.native.ruled import ruled_folder


def version_of(case):
    return dict(zip(*lay_out(case)["settings"].columns, strict=True))["format_version"]


def test_each_cell_reaches_its_field(tmp_path):
    case = load_case(ruled_folder(tmp_path))
    assert case.fuels == (Fuel("Coal", 2, 0.1), Fuel("Gas", 6, 0.05))
    assert case.constraints[::2] == (
        Constraint("Sets on", min=1, description="One coal set at least"),
        Constraint("Carbon", max=900, per="day", used=40),
    )
    assert case.constraint_terms[3] == Term("Corridor", "South", "load", 0.1)
    assert case.reserves[1] == ReserveProduct("Slow", "up", 30, 0, 2, 10, 100, "Fast", True, True)
    assert case.reserve_offers == (
        Offer("Fast", "Battery", 8, 1),
        Offer("Fast", "fuel:Gas", math.inf, 3),
    )
    assert case.units[1].fuel_curve == ((20, 250), (60, 650), (100, 1130))
    assert (case.settings.co2_price, case.stores[0].reserve_max_mw) == (30, 5)
    assert np.argwhere(case.day().lines_out).tolist() == [[1, 1]]
    assert case.day().link_ratings_mw[:, :, 0].tolist() == [[40, 40, 0], [0, 0, 0]]
    assert case.unit_fuel_price(30, slice(None))[:, 2] == approx([7.5, 8.5, 7.5])


@pytest.mark.parametrize("name", ["copy", "copy.xlsx", "copy.zip"])
def test_a_case_with_rules_is_the_same_after_saving(tmp_path, name):
    case = load_case(ruled_folder(tmp_path))
    again = load_case(write_case(case, tmp_path / name))
    assert_same(again, case)
    assert case_digest(again) == case_digest(case)


def test_only_a_case_that_uses_a_rule_is_written_as_version_3(tmp_path):
    lost = load_case("lost-unit")
    assert (version_of(lost), version_of(replace(lost, reserves=()))) == (3, 1)
    for mw, version in (5, 2), (0, 3):
        folder = copy_of(tmp_path / str(mw), "lost-unit", reserves=None)
        (folder / "line_limit.csv").write_text(f"hour,Cable\n1,{mw}\n")
        assert version_of(load_case(folder)) == version


def test_every_rule_counts_in_the_digest(tmp_path):
    case = load_case(ruled_folder(tmp_path))
    fields = ("fuels", "constraints", "constraint_terms", "reserves", "reserve_offers")
    others = [replace(case, **{field: getattr(case, field)[::-1]}) for field in fields]
    assert len({case_digest(each) for each in (case, *others)}) == 6


@pytest.mark.parametrize(("method", "cost"), [("conventional", 4400), ("certified", 4880)])
def test_the_bundled_lost_unit_costs_what_was_worked_by_hand(method, cost):
    assert ruc_core.solve("lost-unit", method, uncertainty=50).objective == approx(cost)
