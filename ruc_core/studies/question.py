"""What decides a solve's answer, so that no study solves the same thing twice."""

from collections.abc import Callable, Collection
from dataclasses import replace

from ruc_core.case import Case, case_digest, limits
from ruc_core.errors import InputError
from ruc_core.fingerprint import code_fingerprint
from ruc_core.methods import Method, declared
from ruc_core.planning import OPTIONS, Mode, Options, Plan, Problem, Status, step_of
from ruc_core.runtime import Record
from ruc_core.text import money


def plan_options(case: Case, method: Method, options: Options) -> Options:
    """`options` filled in, keeping those that change this method's plan, or how it is run.

    A method that takes no set still meets the solar and load that its rivals do.
    """
    kept = options.for_case(case).keeping([*method.options, "mode"])
    return kept if "sources" in method.options else kept.changed(sources=options.moving_kinds)


def fair_options(case: Case, methods: Collection[Method], options: Options) -> Options:
    """Live, where only some of the methods use standby: none has turbines that a rival lacks."""
    mixed = len({method.rules.standby for method in methods}) > 1
    if mixed and any(unit.standby_mw for unit in case.units):
        return replace(options, mode=Mode.LIVE)
    return options


def why_live(case: Case, methods: Collection[str | Method]) -> str:
    """A sentence where `fair_options` leaves no choice of operator, and otherwise nothing."""
    known = [declared(each) if isinstance(each, str) else each for each in methods]
    if fair_options(case, known, Options()).mode is not Mode.LIVE:
        return ""
    name = next(method.name for method in known if method.rules.standby)
    return f"A {name} plan may call standby units, so every plan gets the live operator."


def read_look_ahead(hours: object) -> int:
    text = str(hours).strip().removesuffix(".0")
    if not (text.isdecimal() and len(text) < 9 and int(text) <= limits.MAX_LOOK_AHEAD_H):
        raise InputError(
            f"look-ahead must be a whole number of hours from 0 to {limits.MAX_LOOK_AHEAD_H}, "
            f"not {hours!r:.40}"
        )
    return int(text)


def check_scenarios_fit(case: Case, every: Collection[Options], look_ahead_h: int = 0) -> None:
    """Before a study begins: a scenario file has these days, and says which is which."""
    by_date = {each.date: each for each in every if each.scenario_file is not None}
    for options in by_date.values():
        if Problem.pose(case, options, look_ahead_h).scenarios.numbered and len(by_date) > 1:
            raise InputError("scenarios for several days need a time column, in place of hour")


def about_case(case: Case) -> Record:
    return {"program": code_fingerprint(), "case": case_digest(case)}


def about_options(options: Options) -> Record:
    """As JSON, in which 30 and 30.0 are one value.

    The time limit is left out, so that raising it keeps the plans that it did not cut short.
    """
    asked = options.relevant([name for name in OPTIONS if name != "time_limit"])
    return {name: float(value) if type(value) is int else value for name, value in asked.items()}


def had_time(options: Options, answer: Record) -> bool:
    """Whether a kept answer's plan was proven, or was given as long as `options` allow."""
    is_final = answer["status"] in (Status.OPTIMAL, Status.GIVEN)
    return bool(is_final or answer["time_limit"] >= options.time_limit)


def how_solved(options: Options, plan: Plan) -> Record:
    """What `had_time` needs in an answer."""
    return {"status": str(plan.status), "time_limit": options.time_limit}


def co2_price(case: Case, options: Options) -> float:
    """Per tonne: the option's, or else the case's."""
    return case.settings.co2_price if options.co2_price is None else options.co2_price


def penalty_price(case: Case, options: Options) -> float:
    """Unless the case states it, it follows the dearest MWh, and so the price of CO2."""
    return case.penalty_price_at(co2_price(case, options))


def assumptions_of(
    case: Case, plans: Collection[tuple[Method, Options]], but: Collection[str] = ()
) -> tuple[tuple[str, str], ...]:
    """For a study's report: the case, and each option that is the same for every plan using it."""
    used = [options.relevant([*method.options, "mode", "time_limit"]) for method, options in plans]
    rows = [("Case", case.name), ("Source", case.settings.source)]
    for name, option in OPTIONS.items():
        values = {each[name] for each in used if name in each}
        if (
            name not in (*but, "co2_price", "step_minutes")
            and len(values) == 1
            and (value := values.pop()) is not None
        ):
            labels = {True: "Yes", False: "No"} if isinstance(value, bool) else {}
            labels = getattr(option.values, "labels", labels)
            rows.append((option.label, labels.get(value) or str(value).removesuffix(".0")))

    def span(price: Callable[[Case, Options], float]) -> str:
        prices = sorted({price(case, options) for _, options in plans})
        ends = (money(each, case.settings.currency) for each in (prices[0], prices[-1]))
        return " to ".join(dict.fromkeys(ends))

    for minutes in {step_of(case, options).get("step_minutes") for _, options in plans} - {None}:
        rows.append(("Step", f"{minutes} minutes"))
    if case.co2_per_fuel.any():
        rows.append(("CO2 price", f"{span(co2_price)} a tonne"))
    rows.append(("Penalty price", f"{span(penalty_price)} a MWh"))
    rows.append(("Case fingerprint", case_digest(case)))
    return tuple((label, text) for label, text in rows if text)
