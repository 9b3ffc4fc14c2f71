"""What a user can see of the product, as JSON. `record.py` keeps it and the tests look again.

Only public surfaces are used here. Most observations are lists of facts, one a line, and a later
release must show at least the recorded ones.
"""

import contextlib
import csv
import dataclasses
import datetime as dt
import inspect
import io
import json
import math
import numbers
import re
import shlex
import zipfile
from collections.abc import Mapping

import numpy as np
import openpyxl
import pandas as pd

import ruc_core
from ruc_ui.cli.main import main
from tests.release.releases import FIRST, SECOND

STORED = FIRST.stored
EVERYTHING, TOWN = STORED / "case", STORED / "home" / "cases" / "town.zip"
DAYS = ("2021-03-01", "2021-03-02")
# Not hedged: in e5497ca its optimum depended on the order of the farms.
METHODS = ("conventional", "paper", "certified", "dynamic", "derated", "stochastic")


def lost(recorded, facts):
    return sorted(set(recorded) - set(facts))


def differences(recorded, found, path="", tolerance=1e-9):
    """Where `found` departs from `recorded`. It may have more keys or attributes."""
    if isinstance(found, np.ndarray):
        found = (found.astype(str) if found.dtype.kind == "M" else found).tolist()
    if isinstance(recorded, dict):
        parts = []
        for key, value in recorded.items():
            item = found.get(key, ...) if isinstance(found, Mapping) else getattr(found, key, ...)
            parts.append((value, item, f"{path}.{key}"))
    elif isinstance(recorded, list) and isinstance(found, list | tuple):
        if len(found) != len(recorded):
            return [f"{path}: {len(found)} items, not {len(recorded)}"]
        parts = [(value, found[at], f"{path}[{at}]") for at, value in enumerate(recorded)]
    else:
        if isinstance(recorded, float) and isinstance(found, numbers.Real):
            same = math.isclose(recorded, found, rel_tol=tolerance, abs_tol=tolerance)
            same = same or (math.isnan(recorded) and math.isnan(found))
        else:
            same = recorded == (found.isoformat() if isinstance(found, dt.date) else found)
        return [] if same else [f"{path}: {'gone' if found is ... else found!r}, not {recorded!r}"]
    return [each for part in parts for each in differences(*part, tolerance)]


# Python


def shape(value, path):
    """The type of a value, and of everything inside a list, a dict or a table."""
    if isinstance(value, pd.DataFrame):
        yield f"{path}: table indexed by {list(value.index.names)}"
        yield f"{path}: columns named {value.columns.name}"
        for name, column in value.items():
            yield f"{path}: column {name}"
            if column.dtype.kind in "if":
                yield f"{path}: column {name} of numbers"
        if value.index.name == "hour":
            yield f"{path}: hours from {value.index[0]}"
    elif isinstance(value, np.ndarray):
        yield f"{path}: array of {value.ndim} dimensions"
    elif isinstance(value, Mapping):
        yield f"{path}: mapping"
        for key, item in value.items():
            yield from shape(item, f"{path}.{key}")
    elif isinstance(value, list | tuple):
        yield f"{path}: {'list' if isinstance(value, list) else 'tuple'}"
        for item in value:
            yield from shape(item, f"{path}[]")
    elif value is None:
        yield f"{path}: null"
    else:
        kinds = {"boolean": bool | np.bool_, "text": str, "date": dt.date}
        if not isinstance(value, bool):
            kinds |= {"number": numbers.Real, "integer": numbers.Integral}
        yield from (f"{path}: {name}" for name, kind in kinds.items() if isinstance(value, kind))


def parameters(function, path):
    """What a caller may pass, and exactly what a caller must."""
    found, needed = inspect.signature(function).parameters.values(), []
    for position, each in enumerate(found):
        if each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            yield f"{path} takes {each.kind.description} arguments"
            continue
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"{path} takes {each.name} by name"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{path} takes {each.name} at position {position}"
        if each.default is each.empty:
            needed.append(each.name)
        else:
            default = "a function" if callable(each.default) else json.dumps(each.default)
            yield f"{path} has {each.name} default to {default}"
    yield f"{path} needs only {needed}"


def members(value, path):
    """Each public attribute and method, and what a method without arguments returns."""
    for name in dir(value):
        # `Solution.of` takes only private types, so no program can call it.
        if name.startswith("_") or name == "of":
            continue
        member, here = getattr(value, name), f"{path}.{name}"
        yield f"{here} exists"
        if inspect.ismethod(member):
            facts = list(parameters(member, here))
            yield from facts
            if facts[-1].endswith("[]"):
                yield from shape(member(), f"{here}()")
        elif name != "rows":  # a study's rows are checked through its tables
            yield from shape(member, here)
    if dataclasses.is_dataclass(value):
        yield f"{path} is a dataclass"


def python_names():
    yield from shape(ruc_core.__version__, "__version__")
    for name in ruc_core.__all__:
        member = getattr(ruc_core, name)
        yield f"{name} is in __all__"
        if inspect.isfunction(member) or name in ("Watcher", "Progress", "InputError"):
            yield from parameters(member, name)
        if inspect.isclass(member) and issubclass(member, Exception):
            yield from (f"{name} is a {base.__name__}" for base in member.__mro__)
    yield from (f"{name} is bundled" for name in ruc_core.bundled_cases())


def python_results():
    case, plans, reports = ruc_core.load_case(EVERYTHING), [], []
    watcher = ruc_core.Watcher(reports.append, plans.append, lambda: False)
    plan = ruc_core.solve(case, "conventional", watcher=watcher)
    comparison = ruc_core.compare("two-corridors", uncertainty=50, samples=2)
    failed = ruc_core.audit(comparison.conventional.plan)
    policies = ["conventional:15", "certified:30", "foresight"]
    backtest = ruc_core.backtest(TOWN, *DAYS, policies, workers=1)
    lineup = ruc_core.compare_methods(TOWN, ["dynamic", "certified"], samples=2)
    daily = {"forecast": SECOND.stored / "forecast.csv", "state": SECOND.stored / "state.csv"}
    standby = ruc_core.solve(SECOND.stored / "case", "hedged", load_uncertainty=5, **daily)
    try:
        ruc_core.solve(case, uncertainty=101)
    except ruc_core.InputError as error:
        fault = error.faults[0]
    public = {
        "Case": case,
        "Solution": plan,
        "Simulation": ruc_core.simulate(plan),
        "AuditResult": failed,
        "Comparison": comparison,
        "Sweep": ruc_core.sweep(TOWN, uncertainty=[10, 50], samples=3, workers=1),
        "Backtest": backtest,
        "Lineup": lineup,
        "Watcher": watcher,
        "Progress": ruc_core.Progress("task", "stage", 1.0, 2.0, 3, 4),
    }
    reached = {
        "Solution.violations[]": plan.violations[0],
        "Solution.steps[]": plan.steps[0],
        "AuditResult.failure": failed.failure,
        "AuditResult.failure.violations[]": failed.failure.violations[0],
        "Comparison.conventional.plan": comparison.conventional.plan,
        "Comparison.robust.plan": comparison.robust.plan,
        "Lineup.pair()": lineup.pair("dynamic", "certified"),
        "Solution from a forecast": standby,
        "Simulation with calls": ruc_core.simulate(standby, mode="live", sources="wind,load"),
        "on_plan": plans[0],
        "InputError.faults[]": fault,
        "Case.settings": case.settings,
    }
    for kind in ("buses", "lines", "units", "farms", "plants", "links", "stores"):
        reached[f"Case.{kind}[]"] = getattr(case, kind)[0]
    for path, value in (public | reached).items():
        yield from members(value, path)
        for name in ruc_core.__all__:
            kind = getattr(ruc_core, name)
            if inspect.isclass(kind) and isinstance(value, kind):
                yield f"{path} is a {name}"
    for wind in ("forecast", "mean", "worst"):
        yield from shape(comparison.by_hour(wind), f"Comparison.by_hour({wind})")
    yield from shape(backtest.differences("foresight"), "Backtest.differences(foresight)")
    for name in ("summary", "by_wind", "by_sample"):
        yield from (f"Comparison.{name}() row {row}" for row in getattr(comparison, name)().index)
    yield from (f"Progress.task is {each.task}" for each in reports)
    named = {
        "Solution.method": plan.method,
        "Solution.status": plan.status,
        "Solution.violations[].kind": min(each.kind for each in plan.violations),
        "Comparison.robust.plan.method": comparison.robust.plan.method,
        "on_plan.method": plans[0].method,
        "on_plan.status": plans[0].status,
    }
    for path, value in named.items():
        yield f"{path} prints {value}, has value {value.value} and name {value.name}"
        yield f"{path} equals its text: {value == value.value}"


OPTIONS = {
    "date": ["2021-03-02", dt.date(2021, 3, 2), dt.datetime(2021, 3, 2, 12)],
    "uncertainty": [None, 0, 100, 12.5, "40", "40%"],
    "coverage": [1, 99, "80%"],
    "wind_set": ["level", "explicit", "learned", "pca", " Level "],
    "reserve": [0, 100, "20%"],
    "wind_reserve": [0, 100, "20%"],
    "n_1": [True, False, 1, 0, "true", "false"],
    "solver": ["cbc", "highs", "HiGHS"],
    "gap": [0, "0.001%"],
    "time_limit": [604_800, "60"],
    "samples": [0, 10_000, "3"],
    "scenarios": [1, "3", 2.0],
    "seed": [0, 2**32 - 1, "7"],
    "mode": ["foresight", "hourly", "live"],
    "route": ["guided", "whole"],
    "quantile": [0.1, "20%"],
    "paths": [1, "20"],
    "solar_uncertainty": [0],
    "load_uncertainty": [0, "5%"],
    "sources": ["wind"],
}
_FELT_BY = {
    "wind_reserve": "conventional",
    "scenarios": "stochastic",
    "seed": "stochastic",
    "quantile": "derated",
}


def option_objectives(name):
    method = _FELT_BY.get(name, "certified")
    return {
        repr(value): ruc_core.solve(TOWN, method, **{"gap": 0, name: value}).objective
        for value in OPTIONS[name]
    }


def objectives(case):
    methods = METHODS[:-1] if case == "six-bus" else METHODS  # its stochastic plan takes too long
    plans = {method: ruc_core.solve(case, method, gap=0) for method in methods}
    return {
        method: {"objective": plan.objective, "violation_mwh": plan.violation_mwh}
        for method, plan in plans.items()
    }


def study_numbers(folder):
    shared = {"gap": 0, "workers": 1, "folder": folder}
    sweep = ruc_core.sweep(TOWN, uncertainty=[10, 50], samples=3, **shared)
    policies = ["conventional:15", "paper:30", "certified:learned80", "stochastic:2", "foresight"]
    backtest = ruc_core.backtest(TOWN, *DAYS, policies, **shared)
    return {
        "sweep": sweep.table()[["method", "objective", "mean_cost"]].to_dict("list"),
        "backtest": backtest.summary()[["total_cost", "violation_mwh"]].to_dict("index"),
    }


# The command line

COMMANDS = "serve cases check solve compare audit sweep backtest import report score"
_PLANNING = (
    "--uncertainty 40% --wind-set level --reserve 5 --wind-reserve 10 --n-1 --solver highs "
    "--gap 0 --time-limit 60 --scenarios 2 --seed 1 --quiet"
)
_DAY, _JUDGING = "--date 2021-03-02", "--samples 2 --mode hourly"
_SPAN = "--from 2021-03-01 --to 2021-03-02"
_FIRST_LINES = [
    "",
    "--version",
    "no-such-command",
    "cases --json",
    "check town --json",
    "check two-corridors --json",
    "check no-such-case --json",
    "solve {stored}/case --method conventional --json -q -o schedule.csv",
    f"solve town --method stochastic {_DAY} {_PLANNING} --json --output schedule.csv",
    "solve town --coverage 80 --wind-set pca --export model.lp",
    "solve two-corridors --method paper --export model.mps --whole",
    "solve two-corridors --uncertainty 101",
    "solve six-bus --time-limit 0.001",
    "compare two-corridors --uncertainty 50 --samples 2 --json",
    f"compare town --robust paper {_DAY} {_PLANNING} {_JUDGING} --json",
    "audit two-corridors --method paper --uncertainty 50 --json -o wind.csv",
    f"audit town --against 10 {_DAY} {_PLANNING} --json",
    "audit two-corridors --plan {stored}/plan.json --uncertainty 50 --json",
    "audit two-corridors --plan {stored}/schedule.csv --uncertainty 50 --json",
    "audit two-corridors --plan {stored}/plan.json --uncertainty 0 --json",
    "sweep town --uncertainty 10:50:40 --wind-reserve 0,10 --samples 3 --workers 1 --json",
    f"sweep town --method paper,certified --method conventional --judge-at 20 {_DAY} {_PLANNING} "
    f"{_JUDGING} --workers 1 --fresh -o sweep.csv",
    f"backtest town {_SPAN} --policy conventional:15 --policy certified:learned --policy foresight "
    "--workers 1 --json",
    f"backtest town {_SPAN} --policy certified:pca80 --policy paper:explicit --stretch-days 1 "
    f"--look-ahead 0 {_PLANNING} --mode hourly --workers 1 --fresh -o days.csv",
    "import {stored}/case.xlsx -o mine.zip --name Mine --force --json",
    "import {stored}/grid.m -o study --load-shape typical --wind 2:30 --typical-commitment --json",
    "import {stored}/case.zip -o mine.zip --wind-history {stored}/case/wind_history.csv",
    "import --template -o template.xlsx",
    f"report town --robust stochastic {_DAY} {_PLANNING} {_JUDGING} -o a.html -o a.xlsx -o a.zip",
    "report --run latest",
    "report --run 000000000000",
]
_DAILY = "--forecast {stored}/forecast.csv --state {stored}/state.csv --hours 3"
_SOURCES = "--solar-uncertainty 10 --load-uncertainty 5 --sources wind,solar,load"
_SCORE = "score everything --plan {stored}/plan.json --actuals {stored}/actuals.csv"
_SECOND_LINES = [
    "check everything --strict --json",
    "check {stored}/case.xlsx --json",
    f"solve everything --method hedged --paths 2 {_DAILY} {_SOURCES} --json -o schedule.xlsx",
    f"solve everything {_DAILY} --route whole -o schedule.csv",
    "solve everything --forecast {stored}/next.csv --state {stored}/plan.json --json",
    f"compare everything --robust hedged --rival derated {_DAILY} --samples 2 --mode live --json",
    "compare town --scan-reserve --samples 2 --json",
    "compare town --methods dynamic,derated,certified --quantile 20 --samples 2 --json",
    "audit everything --plan {stored}/plan.json --mode live --json",
    f"audit everything --plan {{stored}}/schedule.csv {_DAILY} --json",
    f"{_SCORE} --json -o scored.zip",
    f"{_SCORE} --plan {{stored}}/plan.json --mode live --reserve 5 -o scored.xlsx --force",
    "sweep town --wind-capacity 50,100 --method certified --samples 2 --workers 1 --json",
    "sweep town --load 90 --battery 10 --battery-bus City --battery-hours 2 --method certified "
    "--samples 2 --workers 1 -o sweep.csv -o sweep.html",
    f"backtest everything {_SPAN} --policy dynamic:20 --policy hedged:20 "
    "--state {stored}/state.csv --workers 1 --json -o days.csv -o days.html",
    "import {stored}/case -o mine.zip --history {stored}/case/wind_history.csv --strict --json",
    f"report everything --robust hedged {_DAILY} --samples 2 -o a.xlsx -o a.zip",
]
LINES = {FIRST.commit: _FIRST_LINES, SECOND.commit: _SECOND_LINES}


def ruc(*arguments):
    """The exit status and the standard output."""
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = main([str(each) for each in arguments])
    return status, output.getvalue()


def flags(command):
    status, text = ruc(command, "--help")
    yield f"status {status}"
    usage, _, rest = text.partition("\n\n")
    for entry in re.split(r"\n(?=  -)", rest)[1:]:
        forms, *meaning = re.split(r"\s{2,}", entry.split("\n\n")[0].strip())
        names = re.findall(r"(?:^|, )(--?[\w-]+)", forms)
        value = forms.rpartition(names[-1])[2].strip()
        default = re.search(r"default ([\d.]+|cbc|certified|report\.html)", " ".join(meaning))
        for name in names:
            yield f"{name} takes {'a value' if value else 'no value'}"
            if re.fullmatch(r"\{?[a-z-]+([|,][a-z-]+)+\}?", value):
                yield from (f"{name} may be {choice}" for choice in re.findall("[a-z-]+", value))
            if default:
                yield f"{name} defaults to {default[1]}"
    yield f"usage names the command: {f'ruc {command}' in usage}"


def command_line(line, release, folder):
    """Run in the empty `folder`, with a copy of the release's data folder as RUC_HOME."""
    with contextlib.chdir(folder):
        status, text = ruc(*(word.format(stored=release.stored) for word in shlex.split(line)))
    yield f"status {status}"
    if "--json" in line:
        printed = json.loads(text)
        yield f"one line of ASCII: {text.isascii() and len(text.splitlines()) == 1}"
        yield from shape(printed, "json")
        for key in ("method", "verdict", "mode", "samples", "seed", "look_ahead_h", "date", "name"):
            if key in printed:
                yield f"json.{key} is {printed[key]}"
    for path in folder.iterdir():
        yield f"writes {path.name}"
        if path.suffix in (".csv", ".zip", ".xlsx"):
            for name, columns in tables(path.name, path.read_bytes()).items():
                yield from (f"{path.name}: {name} has column {column}" for column in columns)


def tables(name, content):
    """{table: {column: cells}} of a CSV file, a zip of them or a workbook."""
    if name.endswith(".xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(content))
        sheets = {sheet.title: list(sheet.values) for sheet in book}
    else:
        files = {"table": content}
        if name.endswith(".zip"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                files = {each: archive.read(each) for each in archive.namelist()}
        sheets = {
            each: list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
            for each, data in files.items()
        }
    return {
        title: {str(head): [_cell(row[at]) for row in rows[1:]] for at, head in enumerate(rows[0])}
        for title, rows in sheets.items()
        if rows
    }


def _cell(value):
    try:
        return float(value)
    except (TypeError, ValueError):
        return value


# The dashboard, through Flask's test client


def call(client, output, values):
    """Run the Dash callback that writes `output`. Both it and `values` are `id.property`."""
    specs = client.get("/_dash-dependencies").json
    spec = next(s for s in specs if output in s["output"] and not s.get("clientside_function"))
    written = [name.rsplit(".", 1) for name in spec["output"].strip(".").split("...")]
    outputs = [{"id": id, "property": name} for id, name in written]
    body = {
        "output": spec["output"],
        "outputs": outputs if spec["output"].startswith("..") else outputs[0],
        "changedPropIds": list(values)[:1],
    }
    for kind in ("inputs", "state"):
        body[kind] = [
            part | {"value": values.get(f"{part['id']}.{part['property']}")} for part in spec[kind]
        ]
    response = client.post("/_dash-update-component", json=body)
    assert response.status_code == 200, response.text
    id, name = output.rsplit(".", 1)
    return response.json["response"][id][name]


def page(client, link):
    """What the page at this link holds, as JSON text."""
    path, _, query = link.partition("?")
    place = {"_pages_location.pathname": path, "_pages_location.search": f"?{query}"}
    return json.dumps(call(client, "_pages_content.children", place), ensure_ascii=False)


def run_tables(client, run):
    """A saved run's download, less its prose, which may be reworded."""
    response = client.get(f"/download/{run}.zip")
    assert response.status_code == 200, response.text
    found = tables("run.zip", response.data)
    del found["summary.csv"]
    return found


def study_table(client, link):
    """The CSV that the page of a saved study offers."""
    name, key = page_of(link), link.rpartition("study=")[2]
    drawn = json.dumps(call(client, f"{name}-results.children", {f"{name}-shown.data": key}))
    assert '"figure"' in drawn
    download = re.search(r'"(/download/[^"]+\.csv)"', drawn)[1]
    return tables("study.csv", client.get(download).data)["table"]


def page_of(link):
    return link.partition("?")[0].removeprefix("/")


def replayed_day(client, key):
    """The figures of one day of a saved backtest, which come from that day's records."""
    values = {
        "backtest-date.value": DAYS[0],
        "backtest-left.value": "conventional:15",
        "backtest-right.value": "foresight",
        "backtest-shown.data": key,
    }
    return json.dumps(call(client, "backtest-day-plans.children", values)).count('"figure"')
