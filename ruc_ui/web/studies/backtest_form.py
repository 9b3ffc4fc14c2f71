"""What the Backtest page's controls ask for, and the job that works it out."""

import datetime as dt
import re
from dataclasses import replace
from functools import partial

from ruc_core import studies
from ruc_core.errors import InputError
from ruc_core.runtime import record_key
from ruc_core.studies import LOOK_AHEAD_H, about_case, about_options, backtest_dates
from ruc_ui.store.studies import BACKTEST, Form
from ruc_ui.web.jobs.job import Json
from ruc_ui.web.jobs.worker import Context
from ruc_ui.web.settings import Settings
from ruc_ui.web.studies.keeper import Keeper

_USUAL_DAYS = 14


def usual(settings: Settings) -> Form:
    """Two weeks from the chosen day, or else the last two, as far as the actuals allow."""
    known, options = backtest_dates(settings.case), settings.options
    later = [day for day in known if options.date and day >= options.date]
    first = (later or known[-_USUAL_DAYS:])[0]
    last = first
    while (last - first).days < _USUAL_DAYS - 1 and last + dt.timedelta(1) in known:
        last += dt.timedelta(1)
    chosen = [f"conventional:{options.wind_reserve:g}", f"certified:{options.uncertainty:g}"]
    form = {
        "first": str(first),
        "last": str(last),
        "policies": "\n".join([*chosen, "certified:learned", "foresight"]),
        "look_ahead": str(LOOK_AHEAD_H),
        "stretch_days": "",
    }
    try:
        key(settings, form)
    except InputError:  # too little history to learn from
        form["policies"] = "\n".join([*chosen, "foresight"])
    return form


def policies(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, re.split(r"[\n,;]", text)))))


def key(settings: Settings, form: Form) -> str:
    """Names the study that the controls ask for. Raises InputError if they cannot be run."""
    asked = _asked(settings, form)
    try:
        rules = studies.check_backtest(**asked)
    except InputError as error:
        said = re.sub(r"^policy '(.*?)'", lambda code: studies.policy_words(code[1]), str(error))
        raise InputError(said) from None
    return record_key(
        {
            **about_case(settings.case),
            "periods": [(period.first, period.last) for period in asked["periods"]],
            "policies": {rule.name: about_options(rule.options) for rule in rules},
            "look_ahead_h": asked["look_ahead_h"],
        }
    )


def job(payload: Json, context: Context) -> Json:
    settings = Settings.parse(payload["query"])
    run = partial(studies.run_backtest, **_asked(settings, payload["form"]))
    return Keeper(BACKTEST, settings, payload, context).finish(run)


def _asked(settings: Settings, form: Form) -> Json:
    """The policies decide what is fair, and each has its own quantile."""
    days = _whole(form["stretch_days"], "a stretch's length") if form["stretch_days"] else None
    if not form["policies"]:
        raise InputError("tick at least one policy")
    ends = form["first"] or None, form["last"] or None
    return {
        "case": settings.case,
        "periods": studies.stretches(settings.case, *ends, days),
        "policies": policies(form["policies"]),
        "options": replace(settings.chosen, quantile=None, date=None),
        "look_ahead_h": _whole(form["look_ahead"], "the look-ahead"),
    }


def _whole(text: str, name: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError(f"{name} must be a whole number, not {text!r}") from None
