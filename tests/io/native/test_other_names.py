"""A unit table as a course hands it out is refused, with advice that leads to its answer."""

import pytest

import ruc_core
from ruc_core.errors import InputError
from tests.io.samples import conventional, noted, save_folder

COURSE = {
    "units.csv": "unit,min_output,max_output,b,t_min_up,t_min_down\n"
    "U1,100,300,15,3,3\nU2,20,100,30,1,1\n",
    "demand.csv": "hour,demand\n1,250\n2,350\n",
}
MENDED = {
    "units.csv": "id,min_mw,max_mw,marginal_cost,min_up_h,min_down_h,bus\n"
    "U1,100,300,15,3,3,A\nU2,20,100,30,1,1,A\n",
    "load.csv": "hour,A\n1,250\n2,350\n",
    "buses.csv": "id\nA\n",
}


def test_every_name_to_change_is_told_at_once(tmp_path):
    with pytest.raises(InputError) as caught:
        ruc_core.load_case(save_folder(tmp_path / "course", COURSE))
    for advice in (
        "if 'unit' holds it, rename that to 'id'",
        "if 'min_output' holds it, rename that to 'min_mw'",
        "if 'max_output' holds it, rename that to 'max_mw'",
        "column b: is not read; to use it, rename it to 'marginal_cost'",
        "column t_min_up: is not read; to use it, rename it to 'min_up_h'",
        "column t_min_down: is not read; to use it, rename it to 'min_down_h'",
        "column bus: this column is missing; add it",
        "only the heading id, and one name under it",
        "headed by its id); if it is 'demand', rename that to 'load'",
    ):
        assert advice in str(caught.value)
    plan = conventional(ruc_core.load_case(save_folder(tmp_path / "mended", MENDED)))
    assert plan.objective == pytest.approx((250 + 300) * 15 + 50 * 30)


def test_an_optional_column_under_another_name_stays_unread_with_advice(tmp_path):
    files = MENDED | {"units.csv": MENDED["units.csv"].replace("min_up_h", "MUT")}
    case = ruc_core.load_case(save_folder(tmp_path / "case", files))
    assert case.units[0].min_up_h == 1 and noted(case, "'MUT'", "rename it to 'min_up_h'")
