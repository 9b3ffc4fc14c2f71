"""A function as a policy: what it sees, where it runs, and which of its days are reused."""

import gc
import importlib
import subprocess
import sys
import threading
import types
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd
import pytest

import ruc_core
from ruc_core import InputError, RucError, Watcher
from ruc_core.case import WindHistory
from ruc_core.runtime import UsersFunction
from tests.studies.tiny import BASE, PEAK, date, one_day_with_history, spells, town

SECRET = 37.125  # every actual from the second day on, and nothing else
LEAN_COST = 24 * 90 * 10


def with_peak(on, day):
    return pd.DataFrame({"Base": 1, "Peak": on}, day.tables()["wind"].index)


def lean(day):
    return with_peak(0, day)


def backtest(case, policies, first=1, last=3, **more):
    more = {"workers": 1, "solver": "highs"} | more
    return ruc_core.backtest(case, date(first), date(last), policies, **more)


def reachable_numbers(start):
    """Every float behind an object: in its caches, and in the arrays that its views look into."""
    found, seen, waiting = set(), set(), [start]
    while waiting:
        if id(each := waiting.pop()) in seen or isinstance(each, type | types.ModuleType):
            continue
        seen.add(id(each))
        if isinstance(each, np.ndarray):
            found |= set(each.ravel().tolist()) if each.dtype.kind == "f" else set()
            waiting.append(each.base)
        elif isinstance(each, float):
            found.add(each)
        waiting += gc.get_referents(each)
    return found


def secret_town(kind):
    actual = spells(3, SECRET, h0_24=41.5)
    case = town(3, actual=actual)
    series = case.series
    if kind == "replayed":
        return one_day_with_history(case)
    series = replace(series, bus_load_actual_mw={"Town": actual})
    if kind == "history":
        history = WindHistory(series.times, series.wind_mw, series.wind_actual_mw)
        series = replace(series, wind_history=history)
    return replace(case, series=series)


@pytest.mark.parametrize(
    ("study", "kind"),
    [
        *(("backtest", kind) for kind in ("series", "history", "replayed")),
        *(("compare", kind) for kind in ("series", "history")),
    ],
)
def test_no_actual_of_the_planned_hours_or_later_can_be_reached(study, kind):
    case, shown = secret_town(kind), []

    def spy(day):
        shown.append((reachable_numbers(day), day.tables()))
        table = lean(day)
        day.series.bus_load_mw["Town"][:] = 0  # nor can it change what it is judged on
        return table

    if study == "backtest":
        cost = backtest(case, spy, 2, 2).summary().at["spy", "total_cost"]
    else:
        found = ruc_core.compare(case, spy, date=date(2), samples=0, uncertainty=0)
        cost = found.summary().at["actual_cost", "robust"]
    ((numbers, tables),) = shown
    assert SECRET in reachable_numbers(case)
    assert SECRET not in numbers
    assert 41.5 in numbers  # the day before is its history
    assert len(tables["wind"]) == (30 if study == "backtest" else 24)
    assert cost == pytest.approx(24 * (130 - SECRET) * 10)


def test_the_search_for_a_leak_looks_behind_a_view():
    whole = np.array([1.0, SECRET])
    assert SECRET in reachable_numbers({"today": whole[:1]})


def test_a_case_with_numbered_hours_hides_its_actuals_too():
    case = town(1, actual=SECRET)
    case, shown = replace(case, series=replace(case.series, times=None)), []
    ruc_core.compare(case, lambda day: shown.append(reachable_numbers(day)) or lean(day), samples=0)
    assert SECRET not in shown[0]


def test_a_function_that_solves_its_day_equals_our_policy_with_the_same_settings():
    slow = replace(PEAK, min_mw=10, min_up_h=6, min_down_h=6)
    case = town(2, load=spells(2, 100, h21_23=135, h26_28=135), units=(BASE, slow))

    def copy(day):
        return ruc_core.solve(day, "conventional", gap=0, solver="highs").commitment()

    found = backtest(case, ["conventional", copy], last=2, gap=0, reserve=3, wind_reserve=4)
    ours, own = (found.output().loc[name] for name in found.policies)
    assert ours["Peak"].any()
    pd.testing.assert_frame_equal(ours, own)
    assert list(found.summary()["days_unproven"]) == [0, 0]
    assert found.to_dict()["policies"]["copy"]["worst_gap_percent"] is None
    assert "nan" not in found.to_text()


def test_look_ahead_into_a_gap_of_the_history_is_still_a_valid_case():
    case = one_day_with_history(town(3, actual=spells(3, 40, h30_31=np.nan)))
    found = backtest(case, lambda day: ruc_core.solve(day, "conventional").commitment(), last=1)
    assert found.complete


@pytest.mark.parametrize(
    ("fail", "kind", "said"),
    [
        (lambda day: {}["Coal"], RucError, r"raised KeyError: 'Coal' \(test_policy_function.py"),
        (lambda day: sys.exit(3), RucError, "raised SystemExit: 3"),
        (lambda day: None, InputError, "returned nothing"),
        (lambda day: lean(day)[:24], InputError, r"needs 30 rows \(hours\)"),
        (lambda day: lean(day) * np.nan, InputError, "is blank|has no entry"),
    ],
)
def test_a_failure_names_its_day_and_keeps_the_days_before(fail, kind, said):
    def mine(day):
        return fail(day) if day.dates[0] == date(2) else lean(day)

    with pytest.raises(kind, match=f"^mine on 2021-03-02: .*({said})") as raised:
        backtest(town(3), [mine, "conventional"])
    assert list(raised.value.finished.daily()["total_cost"]) == pytest.approx([LEAN_COST] * 2)


def test_a_backtest_resumes_only_with_the_same_function(tmp_path):
    def planner(peak):
        def mine(day):
            with (tmp_path / "calls").open("a") as calls:
                calls.write("x")
            if day.dates[0] == date(3) and not (tmp_path / "licence").exists():
                raise OSError("no licence")
            return with_peak(peak, day)

        return mine

    def run(function):
        (tmp_path / "calls").write_text("")
        found = backtest(town(3), function, folder=tmp_path / "kept")
        return len((tmp_path / "calls").read_text()), found.summary().at["mine", "total_cost"]

    with pytest.raises(RucError, match="mine on 2021-03-03"):
        run(planner(0))
    (tmp_path / "licence").touch()
    assert run(planner(0)) == (1, pytest.approx(3 * LEAN_COST))
    assert run(planner(1)) == (3, pytest.approx(3 * LEAN_COST + 100 + 72 * 20))


CELL = """
import numpy as np
from dataclasses import dataclass
WEIGHTS, NAMES = np.arange(3.0), {"a", "b", "c"}
@dataclass
class Rule:
    level: float = 0.5
    def apply(self): return self.level + 10
def helper(depth=7): return helper(depth - 1) if depth else WEIGHTS.sum() * 2
RULE = Rule(0.25)
def mine(day): return [helper() + RULE.apply() - 1 for _ in NAMES]
"""


def fingerprint_of(cell):
    exec(cell, space := {"__name__": "__main__"})
    return UsersFunction(space["mine"]).fingerprint


def test_a_fingerprint_follows_everything_that_a_function_names():
    edits = ["- 1 for", "* 2", "=7", "arange(3", "+ 10", "Rule(0.25", '"c"']
    cells = [CELL.replace(old, old.translate(str.maketrans("1237c", "4444d"))) for old in edits]
    assert len({*map(fingerprint_of, [CELL, *cells])}) == 1 + len(edits)
    assert fingerprint_of(f"\n\nOTHER = 5\n{CELL}# a comment") == fingerprint_of(CELL)
    queries = (f"TOP = {top}\nmine = lambda day: day.query('mw < @TOP')" for top in (1, 2))
    assert len({*map(fingerprint_of, queries)}) == 2
    wrapped = [partial(with_peak, 0), partial(with_peak, 1), *map(lru_cache, (lean, with_peak))]
    assert len({UsersFunction(each).fingerprint for each in wrapped}) == 4


def test_a_fingerprint_follows_the_modules_that_it_imports(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "own_settings.py").write_text("LEVEL = 1\n")
    cell = "def mine(day):\n    import own_settings\n    return own_settings.LEVEL"
    first = fingerprint_of(cell)
    assert fingerprint_of(cell) == first
    importlib.import_module("own_settings").LEVEL = 2
    assert fingerprint_of(cell) != first
    del sys.modules["own_settings"]


def test_a_function_that_cannot_travel_runs_here_and_is_never_resumed(tmp_path):
    lock, stages = threading.Lock(), []

    def mine(day):
        with lock:
            return lean(day)

    watcher = Watcher(on_progress=lambda progress: stages.append(progress.stage))
    for _ in range(2):
        backtest(
            town(2), mine, last=2, workers=None, stretch_days=1, folder=tmp_path, watcher=watcher
        )
    assert not any("earlier runs" in stage for stage in stages)
    with pytest.raises(InputError, match="'mine' cannot be sent to a worker"):
        backtest(town(2), mine, last=2, workers=2)


SCRIPT = """
import os, ruc_core, planners
from tests.studies.tiny import date, town

def of_main(day):
    assert os.getppid() == int(os.environ["PARENT"])
    return planners.plan(day, 0)

os.environ["PARENT"], planners.PEAK = str(os.getpid()), 1
policies = [of_main, lambda day: of_main(day), planners.plan]
found = ruc_core.backtest(town(1), date(1), date(1), policies, workers=2, solver="highs")
print(found.summary()["total_cost"].round().to_dict())
"""
PLANNERS = """
import pandas
PEAK = 0
def plan(day, peak=None):
    return pandas.DataFrame({"Base": [1] * 24, "Peak": PEAK if peak is None else peak})
"""


@pytest.mark.slow
def test_workers_run_the_functions_of_a_script_as_they_are_now(tmp_path, pytestconfig):
    (tmp_path / "planners.py").write_text(PLANNERS)
    root = f"import sys; sys.path.append({str(pytestconfig.rootpath)!r})"
    (tmp_path / "study.py").write_text(root + SCRIPT)
    ran = subprocess.run([sys.executable, tmp_path / "study.py"], capture_output=True, text=True)
    costs = {"of_main": 21600.0, "lambda": 21600.0, "plan": 21600.0 + 100 + 24 * 20}
    assert ran.stdout.strip() == str(costs), ran.stderr
