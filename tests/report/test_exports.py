"""By hand, for two corridors at ±50%. The conventional plan costs 2,500 at the forecast; at 30 MW
of wind it sheds 10 MWh at 600. The certified plan also runs the gas: 3,380, at worst 3,820."""

import csv
import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st

import ruc_core
from ruc_core.case.elements import Store, Unit
from ruc_core.planning.plan import Status
from ruc_ui.report.html import report_html
from ruc_ui.report.tables import csv_bytes, csv_zip_bytes
from ruc_ui.report.workbook import workbook_bytes
from tests.evaluate.grids import make_case
from tests.report.named import FARM, TITLE, UNITS, awkward_case


@pytest.fixture(scope="module")
def comparison():
    return ruc_core.compare(awkward_case(), uncertainty=50, samples=3)


def page_of(comparison):
    return BeautifulSoup(report_html(comparison), "html.parser")


def listed_under(page, heading):
    return page.find("h3", string=heading).find_next("ul").text


def from_workbook(comparison):
    sheets = pd.read_excel(io.BytesIO(workbook_bytes(comparison)), None)
    return {name.lower().replace(" ", "_"): table for name, table in sheets.items()}


def from_zip(comparison):
    archive = zipfile.ZipFile(io.BytesIO(csv_zip_bytes(comparison)))
    return {
        name.removesuffix(".csv"): pd.read_csv(archive.open(name)) for name in archive.namelist()
    }


@pytest.mark.parametrize("read", [from_workbook, from_zip])
def test_the_tables_hold_the_results_as_numbers(comparison, read):
    tables = read(comparison)
    costs = tables["costs"].set_index(["wind", "plan"])["total_cost"]
    assert costs["forecast"].to_dict() == {"conventional": 2500, "robust": 3380}
    assert costs["worst"].to_dict() == {"conventional": 200 + 60 * 42 + 6000, "robust": 3820}
    assert tables["commitment"]["h1"].tolist() == [1, 1, 0, 1, 1, 1]
    assert tables["schedule"].groupby("plan")["mw"].sum().tolist() == pytest.approx([110, 110])
    assert tables["flows_at_forecast"]["flow_mw"].tolist() == [60, 50, 60, 40]
    assert tables["prices_at_forecast"]["price_per_mwh"].tolist()[:3] == [20, 22, 22]
    assert tables["wind"].loc[0, ["forecast_mw", "worst_for_conventional_mw"]].tolist() == [50, 30]
    assert set(zip(*map(tables["violations"].get, ["plan", "kind"]), strict=True)) == {
        ("conventional", "unserved")
    }
    assert len(tables["costs_by_sample"]) == 6


def test_no_cell_of_the_workbook_is_a_formula(comparison):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(comparison)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {*UNITS, FARM} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type in "fe"]


@given(name=st.text("=+-@'\t\r\n ,\"1a玉", min_size=1), mw=st.integers(-99, 99))
def test_csv_guards_text_in_cells_and_headers_but_leaves_numbers(name, mw):
    text = csv_bytes(pd.DataFrame({name: [name], "mw": [mw]})).decode("utf-8-sig")
    (heading, _), (cell, number) = csv.reader(io.StringIO(text, newline=""))
    assert heading == cell
    assert cell in (name, f"'{name}")
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))
    assert int(number) == mw


def test_the_report_states_the_finding_and_the_costs(comparison):
    page = page_of(comparison)
    assert page.select_one(".finding").text == (
        "The robust plan costs 35.2% more, and stays safe where the conventional plan cuts off "
        "customers."
    )
    assert "avoids 10 MWh of unserved load" in page.main.text
    assert [cell.text for cell in page.select("tbody tr")[0].select("td")[:3]] == [
        "2,500",
        "3,380",
        "+880",
    ]
    assert "robust plan is proven safe" in listed_under(page, "Guaranteed")
    assert "conventional plan fails its audit" in listed_under(page, "Not guaranteed")
    assert "Synthetic" in page.h1.text


def test_names_stay_text_in_the_report_and_it_points_nowhere(comparison):
    page = page_of(comparison)
    assert page.h1.text.startswith(TITLE)
    assert not page.select("b, i, img, [src]")
    assert [tag["href"] for tag in page.select("[href]")] == ["data:,"]
    charts = [json.loads(tag.string) for tag in page.select("script[type='application/json']")]
    assert len(charts) == 9


def test_an_unfinished_solve_is_not_promised_to_be_near_the_best(comparison):
    plan = replace(comparison.robust.plan, status=Status.TIME_LIMIT, bound=3820 * 0.96996)
    page = page_of(replace(comparison, robust=replace(comparison.robust, plan=plan)))
    assert "robust plan is within" not in listed_under(page, "Guaranteed")
    assert "(time limit): a plan up to 3.01% cheaper" in listed_under(page, "Not guaranteed")


def test_the_papers_plan_is_not_called_certified():
    page = page_of(ruc_core.compare("two-corridors", "paper", uncertainty=50, samples=0))
    assert "certified" not in listed_under(page, "Guaranteed")
    assert "robust plan fails its audit" in listed_under(page, "Not guaranteed")


def test_a_case_with_no_wind_no_lines_and_too_much_load_is_reported_whole():
    case = make_case(
        [Unit("G", "A", 0, 100, 10)], {"A": [50, 130]}, stores=[Store("S", "A", 10, 40, 0)]
    )
    comparison = ruc_core.compare(case, samples=0)
    assert "hour 2: 20.0 MW of unserved load" in page_of(comparison).main.text
    for tables in (from_workbook(comparison), from_zip(comparison)):
        assert np.allclose(tables["storage"]["mw"], [-10, 10] * 2)
        assert not {"wind", "flows_at_forecast", "costs_by_sample"} & tables.keys()
