import numpy as np
import pytest

import ruc_core
from ruc_core.case import in_steps_of
from scripts.generate_island import generate


@pytest.fixture(scope="module")
def case():
    return ruc_core.load_case("island")


def test_the_script_regenerates_the_bundled_case(case):
    fresh = generate()
    for table in ("settings", "units", "links", "constraints", "constraint_terms", "reserves"):
        assert getattr(fresh, table) == getattr(case, table)
    np.testing.assert_array_equal(fresh.series.wind_actual_mw, case.series.wind_actual_mw)
    assert case.settings.synthetic
    np.testing.assert_array_equal(
        fresh.series.area_load_mw["Island"], case.series.area_load_mw["Island"]
    )
    halves = in_steps_of(case, 30).series.area_load_mw["Island"].reshape(-1, 2)
    np.testing.assert_array_equal(fresh.series.finer["area_load"]["Island"], halves)
    assert (halves[:, 0] != halves[:, 1]).mean() > 0.9


@pytest.mark.parametrize("method", ["conventional", "certified"])
def test_a_plan_keeps_the_islands_rules_as_a_scheduler_would_count_them(case, method):
    plan = ruc_core.solve(case, method, date="2020-04-10")
    on = {
        kind: plan.on[:, [unit.id.startswith(kind) for unit in case.units]].sum(axis=1)
        for kind in ("CCGT", "Steam", "Turbine", "Engine")
    }
    assert not plan.violations
    assert (on["CCGT"] + on["Steam"] >= 2).all()
    inertia_mws = 450 * on["CCGT"] + 300 * on["Steam"] + 90 * on["Turbine"] + 35 * on["Engine"]
    assert (inertia_mws >= 1000).all()
    held_mw = plan.held_mw.sum(axis=(1, 2))
    assert (held_mw >= plan.mw.max(axis=1) - 1e-6).all()
