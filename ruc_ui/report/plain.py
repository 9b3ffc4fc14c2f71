"""The first screen's words, and the report's first page: for a reader who knows no term of art."""

from collections.abc import Sequence

from ruc_core import text
from ruc_core.evaluate import Verdict, by_kind, total_mw
from ruc_core.planning import Violation, ViolationKind
from ruc_core.studies import ACTUAL, Compared, CostDifference, Judged, ReserveScan
from ruc_ui.figures.plans import worst_hour
from ruc_ui.report.wording import told_winds

COST_TITLE = "Cost of the day"
RESERVE_TITLE = "Would another reserve do?"
RISK_TITLE = "Cost against risk"
_BREAKS = {
    ViolationKind.UNSERVED: "cuts off customers",
    ViolationKind.OVERLOAD: "overloads a line",
    ViolationKind.SURPLUS: "makes more power than can be used",
}


def headline(result: Compared) -> str:
    """One sentence: what the robust plan costs and buys or, of more plans, which to prefer."""
    if result.cut_short:
        return result.finding()
    said = _of_two(result) if len(result.sides) == 2 else _of_many(result)
    if broken := [name for name, violations in _on_actuals(result).items() if violations]:
        every = "both" if len(broken) == 2 else "every plan"
        which = every if len(broken) == len(result.sides) else _plans(broken)
        said += f"; but the real {result.problem.sources.scenario_noun} broke {which}"
    return f"{said}."


def _of_two(result: Compared) -> str:
    (rival, robust), (first, second) = result.names, result.sides.values()
    difference = second.against(first)
    costs = f"The {robust} plan costs {_amount(difference, result)}"
    than = f"{costs} {'than' if difference.extra else 'as'} the {rival} plan"
    verdicts = first.audit.verdict, second.audit.verdict
    if result.problem.wind_set.is_point:
        return f"{than}, on a day when nothing is uncertain"
    match verdicts:
        case Verdict.CERTIFIED, Verdict.CERTIFIED if difference.extra > 0:
            return f"{costs} and buys no safety: the {rival} plan is proven safe too"
        case Verdict.CERTIFIED, Verdict.CERTIFIED:
            return f"{than}, and both are proven safe"
        case Verdict.FAILS, Verdict.CERTIFIED:
            return f"{costs}, and stays safe where the {rival} plan {_breaks(first)}"
        case Verdict.NOT_PROVEN, Verdict.CERTIFIED:
            return f"{costs}, and is proven safe, which the {rival} plan is not"
        case Verdict.CERTIFIED, Verdict.FAILS:
            return f"{costs}, but {_breaks(second)} where the {rival} plan stays safe"
        case Verdict.CERTIFIED, Verdict.NOT_PROVEN:
            return f"{costs}, but only the {rival} plan is proven safe"
        case Verdict.FAILS, Verdict.FAILS:
            return f"{than}, and both can fail"
    return f"{than}, and neither is proven safe"


def _of_many(result: Compared) -> str:
    plans, certain = dict(result.sides), result.problem.wind_set.is_point
    safe = [name for name, side in plans.items() if side.audit.verdict is Verdict.CERTIFIED]
    among = list(plans) if certain or not safe else safe
    best = plans[min(among, key=lambda name: plans[name].cost())]
    tied = [name for name in among if not plans[name].against(best).extra]
    least = f"{_plans(tied)} {'tie for least cost' if tied[1:] else 'costs least'}"
    if certain:
        return f"Nothing is uncertain, and {least}"
    if not safe:
        return f"No plan is proven safe, and {least}"
    if len(safe) == len(plans):
        return f"Every plan is proven safe, and {least}"
    cheapest = min(plans.keys() - safe, key=lambda name: (plans[name].cost(), name))
    amount = _amount(plans[cheapest].against(best), result)
    opening = f"Of the safe plans, {least}" if safe[1:] else f"Only {_plans(safe)} is proven safe"
    return f"{opening}; the {cheapest} plan costs {amount}, and {_breaks(plans[cheapest])}"


def cost_line(result: Compared) -> str:
    """Under the bars of two plans."""
    if len(result.sides) > 2:
        return ""
    (first, second), name = result.sides.values(), result.names[1].capitalize()
    difference = second.against(first)
    if not difference.extra:
        return "No difference." if difference.same else "Too close to call."
    amount = text.money(abs(difference.extra), result.problem.case.settings.currency)
    return f"{name} costs {amount} more." if difference.extra > 0 else f"{name} saves {amount}."


def risk_title(result: Compared) -> str:
    certain = result.problem.wind_set.is_point
    return "Is the load served?" if certain else "If the forecast is wrong"


def failure(side: Judged) -> str:
    """What gives way under the wind that breaks a plan, and in which hour. Blank if it holds."""
    violations = side.audit.failure.violations if side.audit.failure else ()
    if not (hour := worst_hour(violations)):
        return ""
    kind, alike = next(iter(by_kind(each for each in violations if each.hour == hour).items()))
    return f"{text.mw(total_mw(alike))} {kind.label}, hour\N{NO-BREAK SPACE}{hour}"


def actual_line(result: Compared) -> str:
    """What the day's real wind did to the plans, if it is known."""
    if not (found := _on_actuals(result)):
        return ""
    real = f"The real {result.problem.sources.scenario_noun}"
    kinds = by_kind(each for violations in found.values() for each in violations)
    if not kinds:
        return f"{real} broke {'neither' if len(found) == 2 else 'no'} plan."
    kind = next(iter(kinds))
    amounts = [
        f"{name} {text.mwh(total_mw(by_kind(violations)[kind]))}"
        for name, violations in found.items()
        if kind in by_kind(violations)
    ]
    return f"{real} caused {kind.label}: {', '.join(amounts)}."


def reserve_line(scan: ReserveScan) -> str:
    """Under the chart of other reserves. It gives no second saving to set against the headline."""
    if not scan.complete:
        return "The conventional plan, with other wind reserves."
    if (least := scan.least_safe) is None:
        return "No reserve tried makes conventional safe."
    difference, robust = scan.against(least), scan.comparison.names[1]
    costs = "cheaper than" if difference.extra > 0 else "dearer than"
    if not difference.extra:
        costs = "as dear as" if difference.same else "about as dear as"
    if not least.wind_reserve:
        return f"Conventional is safe with no wind reserve, and {costs} {robust}."
    lower = [point.verdict for point in scan.points if point.wind_reserve < least.wind_reserve]
    with_less = "fails" if set(lower) == {Verdict.FAILS} else "is not proven safe"
    return (
        f"Below {least.wind_reserve:g}%, conventional {with_less}. "
        f"With that much it is safe, and {costs} {robust}."
    )


def _amount(difference: CostDifference, result: Compared) -> str:
    if difference.extra:
        return difference.brief(result.problem.case.settings.currency)
    return "the same" if difference.same else "about the same"


def _breaks(side: Judged) -> str:
    if side.audit.verdict is Verdict.NOT_PROVEN:
        return "is not proven safe"
    kinds = by_kind(side.audit.failure.violations if side.audit.failure else ())
    if (kind := next(iter(kinds), None)) is None:
        return "fails"
    return _BREAKS.get(kind, "runs short of reserve" if "reserve" in kind else "breaks a rule")


def _on_actuals(result: Compared) -> dict[str, Sequence[Violation]]:
    if ACTUAL not in told_winds(result):
        return {}
    sides = zip(result.names, result.sides.values(), strict=True)
    return {name: side.dispatch(ACTUAL).violations for name, side in sides}


def _plans(names: Sequence[str]) -> str:
    return f"the {text.listing(names, len(names))} {'plans' if names[1:] else 'plan'}"
