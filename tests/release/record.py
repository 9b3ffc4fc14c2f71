"""Records the newest release of `releases.py`, with that release's own code.

    git worktree add ../release e5497ca
    cp tests/release/*.py ../release/tests/release
    cd ../release && python -m tests.release.record
    cp -r tests/release/e5497ca "$OLDPWD"/tests/release

The files are what that release promised, so they are never regenerated from later code: a test
that fails against them has found a broken promise. The script refuses any other code. The private
names that it imports are the release's, and change only when the next release is recorded.
"""

import dataclasses
import datetime as dt
import hashlib
import json
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

import ruc_core
from tests.release import observe
from tests.release.observe import DAYS
from tests.release.releases import RELEASES, promised

*EARLIER, RELEASE = RELEASES
STORED = RELEASE.stored
RELEASE_DIGEST = "bf09f92b7b822443"
# Members that the manual does not name are no promise.
UNDOCUMENTED = re.compile(
    r"\.(by_days|noted|(dearest_other|farm|link|plant|call)_price|line_ratings_mw|is_free|on_call"
    r"|(most_lost|call|standby)_mw|(ceiling|reach|level)_mwh|can_start|cycle_cost|place|problem"
    r"|judged|cost_difference)\b|^Lineup\.(sampled_wind_mw|seconds)"
)
DAILY_FILES = {
    "forecast.csv": """time,Hill,Coast,Roof,City,Town,Peak unit_max
2021-03-03 10:00,30,20,8,150,10,
2021-03-03 11:00,35,25,10,170,12,80
2021-03-03 12:00,40,20,12,140,11,
""",
    "next.csv": """time,Hill,Coast,Roof,City,Town
2021-03-03 13:00,30,20,8,150,10
2021-03-03 14:00,35,25,10,160,12
""",
    "actuals.csv": """time,Hill,Coast,Roof,City
2021-03-03 10:00,27,22,7,152
2021-03-03 11:00,31,24,11,168
2021-03-03 12:00,42,16,12,143
""",
    "state.csv": "unit,initial_h,initial_mw,initial_mwh\nBase,9,90,\nPeak,-3,0,\nBattery,,,8\n",
}


def check_code():
    root, digest = Path(ruc_core.__file__).parents[1], hashlib.sha256()
    for path in sorted(root.glob("ruc_*/**/*.py")):
        digest.update(path.read_text(encoding="utf-8").encode())
    if digest.hexdigest()[:16] != RELEASE_DIGEST:
        sys.exit(f"{root} is not commit {RELEASE}")


def keep(name, content):
    text = json.dumps(content, indent=1, ensure_ascii=False)
    # A list of numbers, or of lists of them, stays on one line.
    text = re.sub(r"\[[-\d\s.,e+Na\[\]]+\]", lambda found: "".join(found[0].split()), text)
    assert json.dumps(json.loads(text)) == json.dumps(content)
    (RELEASE.folder / "expected" / f"{name}.json").write_text(text + "\n", encoding="utf-8")


def keep_new(name, content):
    keep(name, new_in(content, promised(name, EARLIER)))


def new_in(content, earlier):
    if isinstance(content, list):
        return [fact for fact in content if fact not in earlier]
    new = {key: value for key, value in content.items() if key not in earlier}
    for key, value in content.items():
        is_nested = key in earlier and isinstance(value, list | dict)
        if is_nested and (added := new_in(value, earlier[key])):
            new[key] = added
    return new


def facts(found):
    return sorted(set(found))


def plain(value):
    if dataclasses.is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in dataclasses.fields(value)}
    if isinstance(value, np.ndarray):
        return (value.astype(str) if value.dtype.kind == "M" else value).tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return value.isoformat() if isinstance(value, dt.date) else value


def everything():
    """The first release's town, with every table and column that has been added since."""
    from ruc_core.case import Link, Plant, Store

    town, blank = ruc_core.load_case(observe.TOWN), np.nan
    base, peak = town.units
    past, hours = town.series.wind_history, len(town.series)
    load = 150.0 + np.arange(len(past.times)) % 24

    def in_second_hour(*values):
        table = np.full((hours, len(values)), blank)
        table[1] = values
        return table

    series = replace(
        town.series,
        plant_mw=np.full((hours, 1), 5.0),
        area_load_mw={"Town": np.full(hours, 10.0)},
        wind_history=replace(
            past,
            other_forecast_mw={"load Town": load},
            other_actual_mw={"load Town": load + np.arange(len(load)) % 7 - 3},
        ),
        unit_max_mw=in_second_hour(105, blank),
        unit_on=in_second_hour(1, blank),
        unit_price=in_second_hour(blank, 2.5),
        line_limit_mw=in_second_hour(100, blank, blank),
        line_emergency_mw=in_second_hour(blank, 115, blank),
        store_inflow_mw=in_second_hour(1),
        plant_actual_mw={"Roof": np.array([4, 5, blank, 6, 5, 4])},
        bus_load_actual_mw={"City": town.series.bus_load_mw["City"] + 2},
        area_load_actual_mw={"Town": np.full(hours, 11.0)},
    )
    costs = {"charge_cost": 0.5, "discharge_cost": 1.0, "standing_loss": 0.01}
    return replace(
        town,
        settings=replace(town.settings, name="Everything é", currency="€"),
        buses=tuple(replace(bus, area="Town", load_share=1.0) for bus in town.buses),
        units=(
            replace(base, energy_max_mwh=2500.0),
            replace(peak, quick_start=True, shutdown_cost=5.0),
        ),
        farms=(replace(town.farms[0], marginal_cost=-1.0), town.farms[1]),
        plants=(Plant("Roof", "City", False, "solar", 0.5, uncertain=True, capacity_mw=15.0),),
        links=(Link("Cable", "North", "City", 10.0, 0.0, efficiency=0.95, marginal_cost=0.2),),
        stores=(Store("Battery", "City", 5.0, 20.0, charge_mw=4.0, **costs),),
        series=series,
    )


def on_the_clock(date, hours):
    """The town on a night when the clocks change, with the same hours as its history."""
    town = ruc_core.load_case(observe.TOWN)
    times = np.datetime64(f"{date}T00:00") + np.array(hours) * np.timedelta64(60, "m")
    series, past = town.series, town.series.wind_history
    past = replace(past, times=times, forecast_mw=series.wind_mw, actual_mw=series.wind_actual_mw)
    return replace(town, series=replace(series, times=times, wind_history=past))


def succeed(*arguments):
    status, printed = observe.ruc(*arguments)
    assert status == 0, arguments
    return printed


def store_cases():
    from ruc_ui.store import catalogue

    for name, text in DAILY_FILES.items():
        (STORED / name).write_text(text)
    for name in ("case", "case.zip", "case.xlsx"):
        ruc_core.save_case(everything(), STORED / name)
    for name in ("autumn.zip", "autumn.xlsx"):
        ruc_core.save_case(on_the_clock("2021-10-31", [0, 1, 2, 2, 3, 4]), STORED / name)
    ruc_core.save_case(on_the_clock("2021-03-28", [0, 1, 3, 4, 5, 6]), STORED / "spring.zip")
    catalogue.save_case(ruc_core.load_case(observe.TOWN))
    catalogue.save_case(everything(), "everything")
    succeed("import", "--template", "-o", STORED / "template.xlsx")
    daily = ["--forecast", STORED / "forecast.csv", "--state", STORED / "state.csv"]
    solve = ["solve", "everything", "--method", "hedged", *daily, "--json"]
    (STORED / "plan.json").write_text(succeed(*solve, "-o", STORED / "schedule.csv"))
    score = ["--plan", STORED / "plan.json", "--actuals", STORED / "actuals.csv"]
    succeed("score", "everything", *score, "-o", STORED / "scored.zip")
    for name, files in RELEASE.cases.items():
        keep(name, plain(ruc_core.load_case(STORED / files[0])))


def finished(job):
    from ruc_ui.web.jobs import queue

    while queue.get_job(job).active:
        time.sleep(0.2)
    assert queue.get_job(job).state == "done", queue.get_job(job).message
    return queue.get_job(job).result


def store_runs():
    from ruc_core.case import APPROXIMATE
    from ruc_core.studies import case_to_plan
    from ruc_ui.store.catalogue import get_case
    from ruc_ui.store.runs import rename_run, save_run
    from ruc_ui.web.settings import Settings
    from ruc_ui.web.tomorrow import jobs

    def compared(name, *method, case=None, **options):
        return save_run(ruc_core.compare(case or get_case(name), *method, **options), name).id

    stages = []
    stopper = ruc_core.Watcher(
        on_progress=lambda progress: stages.append(f"{progress.task}: {progress.stage}"),
        cancelled=lambda: any(stage.startswith("certified: Simulating") for stage in stages),
    )
    inexact = replace(get_case("town"), notes=(f"{APPROXIMATE}Losses were left out.",))
    others = {"solar_uncertainty": 10, "load_uncertainty": 5, "route": "whole"}
    runs = {
        "town": compared("town", samples=2, uncertainty=30),
        "everything": compared("everything", "hedged", rival="dynamic", samples=2, **others),
        "inexact": compared("", case=inexact, rival="derated", quantile=20, samples=0),
        "stopped while judged": compared("town", samples=3, mode="live", watcher=stopper),
    }
    grid = Settings.parse({"case": "everything", "samples": 2, "uncertainty": 20})
    day = case_to_plan(grid.case, STORED / "forecast.csv", STORED / "state.csv")
    runs["tomorrow"] = finished(jobs.start_planning(grid, day, "browser"))["run"]
    # Scoring adds to the history of the saved case, which is to stay as its other copies are.
    saved = STORED / "home" / "cases" / "everything.zip"
    before = saved.read_bytes()
    scoring = jobs.start_scoring(runs["tomorrow"], STORED / "actuals.csv", "browser")
    runs["scored"] = finished(scoring)["run"]
    saved.write_bytes(before)
    for name, run in runs.items():
        rename_run(run, f"Run {name} é")
    return runs


def store_studies(runs):
    from ruc_ui.web.jobs import queue
    from ruc_ui.web.settings import Settings
    from ruc_ui.web.studies import backtest_form, sweep_form

    town = Settings.parse({"case": "town", "samples": 3, "uncertainty": 30})
    of_run = Settings.parse({"run": runs["town"]})
    levels = {"uncertainty_from": "10", "uncertainty_to": "20", "wind_reserve_to": "5"}
    battery = {"vary": "battery", "battery_to": "10", "battery_step": "10"}
    days = {"first": DAYS[0], "last": DAYS[1], "policies": "conventional:15\nforesight"}
    studies = {}
    for name, page, module, settings, changes in (
        ("battery", "trade-off", sweep_form, town, battery),
        ("trade-off of a run", "trade-off", sweep_form, of_run, levels),
        ("backtest", "backtest", backtest_form, town, days | {"look_ahead": "2"}),
        ("backtest of a run", "backtest", backtest_form, of_run, days | {"look_ahead": "1"}),
    ):
        form = module.usual(settings) | changes
        key = module.key(settings, form)
        link = settings.link(f"/{page}", study=key)
        payload = {"query": settings.query(), "form": form, "key": key}
        finished(queue.submit(module.job, payload, "browser", title=name, link=link))
        studies[name] = {"key": key, "link": link}
    return studies


def main(scratch):
    check_code()
    shutil.rmtree(RELEASE.folder, ignore_errors=True)
    for folder in (STORED, RELEASE.folder / "expected"):
        folder.mkdir(parents=True)
    os.environ["RUC_HOME"] = str(STORED / "home")
    store_cases()
    runs = store_runs()
    studies = store_studies(runs)
    observe.study_numbers(STORED / "records")
    time.sleep(2)  # for the last job's folder to be cleared

    def fresh_home(release):
        folder = Path(tempfile.mkdtemp(dir=scratch))
        os.environ["RUC_HOME"] = str(release.restore_home(folder / "home"))
        (folder / "work").mkdir()
        return folder / "work"

    lines = {
        line: facts(observe.command_line(line, release, fresh_home(release)))
        for release in RELEASES
        for line in observe.LINES[release.commit]
    }
    flags = {name: facts(observe.flags(name)) for name in observe.COMMANDS.split()}
    keep_new("command_line", {"flags": flags, "lines": lines})
    names, results = facts(observe.python_names()), facts(observe.python_results())
    results = [fact for fact in results if not UNDOCUMENTED.search(fact)]
    keep_new("python", {"names": names, "results": results})
    cases = ("two-corridors", "opposed-farms", "wind-swing", "six-bus")
    objectives = {case: observe.objectives(case) for case in cases}
    options = {name: observe.option_objectives(name) for name in observe.OPTIONS}
    keep_new("numbers", {"objectives": objectives, "options": options})

    from app import server

    fresh_home(RELEASE)
    client = server.test_client()
    keep(
        "runs", {n: {"id": id, "tables": observe.run_tables(client, id)} for n, id in runs.items()}
    )
    for study in studies.values():
        study["table"] = observe.study_table(client, study["link"])
        if observe.page_of(study["link"]) == "backtest":
            study["figures"] = observe.replayed_day(client, study["key"])
    keep("studies", studies)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(temporary)
