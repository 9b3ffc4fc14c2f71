"""How the commands describe a case and a run's settings."""

from typing import Any

from ruc_core.case import PROVIDERS, QUANTITIES, Case, cautions, match, sources_of
from ruc_core.io import Imported
from ruc_core.planning import Options, Problem, step_of
from ruc_core.text import RESTS_ON_IMPORT, count, listing
from ruc_ui.cli.streams import say
from ruc_ui.cli.tables import say_list, say_prose, say_table
from ruc_ui.report.wording import span_text
from ruc_ui.text import length_text

_MOST_MATCHES = 20
_KINDS = {
    "buses": "Buses",
    "lines": "Lines",
    "links": "DC links",
    "units": "Units",
    "farms": "Wind farms",
    "plants": "Profiled plants",
    "stores": "Storage",
    "fuels": "Fuels",
    "constraints": "Constraints",
    "reserves": "Reserves",
}


def case_facts(case: Case) -> dict[str, Any]:
    return {
        "name": case.name,
        "description": case.settings.description,
        "synthetic": case.settings.synthetic,
        **{kind: len(getattr(case, kind)) for kind in _KINDS},
        "unit_capacity_mw": sum(unit.max_mw for unit in case.units),
        "wind_capacity_mw": sum(farm.capacity_mw for farm in case.farms),
        "hours": case.settings.hours_in(len(case.series)),
        **step_of(case, Options()),
        "first_date": case.dates[0].isoformat() if case.dates else None,
        "last_date": case.dates[-1].isoformat() if case.dates else None,
        "actual_wind": case.series.wind_actual_mw is not None,
        "solar_and_load": [source.name for source in sources_of(case)[len(case.farms) :]],
        "approximations": list(case.approximations),
        "notes": [*case.notes, *cautions(case)],
    }


def span_of(facts: dict[str, Any]) -> str:
    if facts["first_date"] is None:
        return count(facts["hours"], "hour")
    return " to ".join(dict.fromkeys([facts["first_date"], facts["last_date"]]))


def say_case(case: Case) -> None:
    facts = case_facts(case)
    sizes = {"units": facts["unit_capacity_mw"], "farms": facts["wind_capacity_mw"]}
    rows = [
        [label, f"{facts[kind]:,}" + (f" ({sizes[kind]:,.0f} MW)" if kind in sizes else "")]
        for kind, label in _KINDS.items()
        if facts[kind]
    ]
    if facts["solar_and_load"]:
        rows.append(["Solar and load", listing(facts["solar_and_load"], 6)])
    actual = ", with actual wind" if facts["actual_wind"] else ""
    say_table([*rows, ["Data", span_of(facts) + actual]], "<<")
    say_list("Patterns in the rules", _patterns(case))
    say_list("Warnings", cautions(case))
    say_list("Notes", case.notes)


def _patterns(case: Case) -> list[str]:
    """A pattern that matches too much or too little is no fault, so only the user can tell."""
    names = [(term.element, QUANTITIES[term.quantity]) for term in case.constraint_terms]
    names += [(offer.provider, PROVIDERS) for offer in case.reserve_offers]
    lines = []
    for name, fields in dict.fromkeys(names):
        field, indices = match(case, name, fields)
        if (ids := [getattr(case, field)[at].id for at in indices]) != [name]:
            lines.append(f"{name} stands for {listing(ids, _MOST_MATCHES)}.")
    return list(dict.fromkeys(lines))


def say_heading(problem: Problem, subject: str) -> None:
    day = problem.day
    when = span_text(day) if day.case.settings.horizon_h else day.date
    if day.steps_per_hour > 1 and not day.case.settings.horizon_h:
        when = f"{when}, {length_text(day)}" if when else length_text(day)
    say_prose(f"{problem.case.title}{f', {when}' if when else ''}: {subject}")
    say_approximations(problem.case)
    say()


def say_approximations(found: Imported) -> None:
    say_list(RESTS_ON_IMPORT, found.approximations)
