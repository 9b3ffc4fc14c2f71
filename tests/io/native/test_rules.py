import math
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from pytest import approx

import ruc_core
from ruc_core.case import Constraint, Fuel, Offer, ReserveProduct, Term, case_digest, lay_out
from ruc_core.io import load_case, write_case, write_template
from ruc_ui.cli.main import main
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


def test_the_template_takes_rules_as_typed_and_lists_the_choices(tmp_path):
    path = write_template(tmp_path / "grid.xlsx")
    book = openpyxl.load_workbook(path)
    book["constraints"].append(["Mine", 1, None, "Hourly"])
    book["constraint_terms"].append(["mine", "mine coal *", "ON"])
    book["reserves"].append(["Fast", "Up", "10 min", "30 MW"])
    book["line_limit"]["B1"] = "Junction-City"
    book["line_limit"].append([3, 0])
    (choices,) = book["constraint_terms"].data_validations.dataValidation
    assert "C2" in choices.sqref and choices.formula1 == '"mw,flow,load,on,start,stop,co2"'
    book.save(path)
    case = load_case(path)
    assert case.constraint_terms == (Term("Mine", "mine coal *", "on"),)
    assert case.reserves == (ReserveProduct("Fast", minutes=10, mw=30),)
    assert case.day().lines_out.sum(axis=1).nonzero()[0].tolist() == [2]


def test_saving_a_changed_rule_over_a_folder_keeps_the_users_own_column(tmp_path):
    folder = ruled_folder(tmp_path, fuels="id,price,co2_t,contract\nCoal,2,0.1,A7\nGas,6,0.05,B2\n")
    case = load_case(folder)
    changed = replace(
        case, fuels=(case.fuels[0], Fuel("Gas", 9, 0.05)), reserve_offers=case.reserve_offers[1:]
    )
    assert_same(load_case(write_case(changed, folder)), changed)
    assert "Gas,9,0.05,B2" in (folder / "fuels.csv").read_text()


def test_check_counts_the_rules_and_says_what_each_pattern_matches(tmp_path, capsys):
    assert main(["check", str(ruled_folder(tmp_path))]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "Fuels 2 Constraints 3 Reserves 3" in said
    assert "Coal * stands for Coal 1 and Coal 2." in said and "L1 stands" not in said


def test_a_line_that_its_table_takes_out_for_an_hour_costs_what_was_worked_by_hand(tmp_path):
    """Only one of two 100 MW lines is left for the second hour's 120 MW."""
    tables = {
        "buses": "id\nMine\nCity\n",
        "lines": "id,from_bus,to_bus,reactance,limit_mw\nX,Mine,City,1,100\nY,Mine,City,1,100\n",
        "units": "id,bus,min_mw,max_mw,marginal_cost\nCoal,Mine,0,300,10\nOil,City,0,300,70\n",
        "load": "hour,City\n1,120\n2,120\n",
        "line_limit": "hour,Y\n2,0\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert ruc_core.solve(tmp_path, "conventional").objective == approx(1200 + 1000 + 20 * 70)
