"""Names that tell saved runs and studies apart."""

from collections.abc import Iterable, Mapping, Sequence

from ruc_core.planning import OPTIONS, Number, Options, Switch
from ruc_core.studies import GRID_AXES, Backtest, Sweep, policy_names, swept_axis
from ruc_ui.store.info import RunInfo, options_text
from ruc_ui.store.studies import Saved

_UNITS = {"PCT": "%", "SECONDS": " s", "MW": " MW"}
_LABELS = {"n_1": "N-1", "co2_price": "CO2 price"}
# Settings that come with a study from other pages, and that it does not use.
_NOT_IN_A_BACKTEST = (
    *("date", "rival", "robust", "samples", "scenario_file"),
    *("wind_set", "uncertainty", "coverage", "wind_reserve", "quantile"),
)
_NOT_IN_A_SWEEP_OF_LEVELS = ("rival", "wind_reserve", "quantile")


def distinct_titles(saved: Sequence[RunInfo | Saved]) -> dict[str, str]:
    """By id. Those that share a title gain what was asked differently, and then a number."""
    titles = {each.id: each.title for each in saved}
    for alike in _sharing(saved, titles):
        asked = {each.id: _asked(each) for each in alike}
        shared = set.intersection(*map(set, asked.values()))
        for id, own in asked.items():
            titles[id] = ", ".join([titles[id], *(words for words in own if words not in shared)])
    for alike in _sharing(saved, titles):
        for number, each in enumerate(sorted(alike, key=lambda each: each.created)[1:], 2):
            titles[each.id] += f" ({number})"
    return titles


def _sharing(
    saved: Iterable[RunInfo | Saved], titles: Mapping[str, str]
) -> list[list[RunInfo | Saved]]:
    groups: dict[str, list[RunInfo | Saved]] = {}
    for each in saved:
        groups.setdefault(titles[each.id], []).append(each)
    return [group for group in groups.values() if len(group) > 1]


def _asked(saved: RunInfo | Saved) -> list[str]:
    """A phrase for each thing that was asked for."""
    if isinstance(saved, RunInfo):
        return _settings({"case": saved.case_name, **saved.options})
    if isinstance(saved.result, Backtest):
        return _backtest(saved, saved.result)
    return _sweep(saved, saved.result)


def _backtest(study: Saved, result: Backtest) -> list[str]:
    said = [*policy_names(result.policies).values(), f"look-ahead {result.look_ahead_h} h"]
    if days := study.form.get("stretch_days"):
        said.append(f"{days}-day stretches")
    return [*said, *_settings(_in_full(study), but=_NOT_IN_A_BACKTEST)]


def _sweep(study: Saved, result: Sweep) -> list[str]:
    axis, first = swept_axis(result.rows), result.rows[0]
    said = []
    for name in [axis] if axis else ["uncertainty", "wind_reserve"]:
        values = sorted({row[name] for row in result.rows if row.get(name) is not None})
        ends = " to ".join(f"{value:g}" for value in dict.fromkeys(values[:1] + values[-1:]))
        step = f" by {values[1] - values[0]:g}" if len(values) > 2 else ""
        label = "level" if name == "uncertainty" else _label(name)
        said.append(f"{label} {ends}{_unit(name)}{step}" if values else f"no {label}")
    if axis == "battery":
        said += [f"at {first['battery_bus']}", f"lasting {first['battery_hours']:g} h"]
    unused = [axis] if axis else _NOT_IN_A_SWEEP_OF_LEVELS
    others = _settings(_in_full(study), but=["wind_set", "uncertainty", "coverage", *unused])
    return [*said, f"tried on {first['judged_on']}", *others]


def _in_full(study: Saved) -> dict[str, str]:
    """Its query leaves out the settings that were at their defaults."""
    label = OPTIONS["reserve"].label  # whose default is the case's
    reserve = next((text for name, text in study.result.assumptions if name == label), None)
    return options_text(Options.parse(reserve=reserve)) | study.query


def _settings(given: Mapping[str, str], but: Sequence[str] = ()) -> list[str]:
    names = ("case", "rival", "robust", *OPTIONS)
    return [_words(name, given[name]) for name in names if name in given and name not in but]


def _words(name: str, text: str) -> str:
    if name in OPTIONS and isinstance(OPTIONS[name].values, Switch):
        return _label(name) if text == "true" else f"no {_label(name)}"
    return f"{_label(name)} {text}{_unit(name)}".strip()


def _label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " "))


def _unit(name: str) -> str:
    values = OPTIONS[name].values if name in OPTIONS else GRID_AXES.get(name)
    return _UNITS.get(values.placeholder, "") if isinstance(values, Number) else ""
