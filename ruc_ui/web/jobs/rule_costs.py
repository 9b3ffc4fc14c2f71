"""The job that solves both plans of a run again, without one of the grid's own rules."""

from ruc_core.errors import NoPlanError
from ruc_core.evaluate import rules_of
from ruc_core.planning import Status
from ruc_core.studies import rule_cost_text, solve_without
from ruc_ui.store.runs import load_run, run_info
from ruc_ui.web.jobs import queue
from ruc_ui.web.jobs.job import Job, Json
from ruc_ui.web.jobs.worker import Context


def start_rule_cost(run_id: str, rule: int, owner: str) -> str:
    """`rule` is its place in `rules_of` the run's case."""
    name = rules_of(load_run(run_id).problem.case)[rule].name
    title, link = f"{run_info(run_id).title}, without {name}", f"/schedule?run={run_id}"
    return queue.submit(price_rule, _payload(run_id, rule), owner, title=title, link=link)


def rule_cost_job(run_id: str, rule: int) -> Job | None:
    """The latest. Its result has the `sentences` of the plans that were solved to the end."""
    return queue.find_job(price_rule, _payload(run_id, rule))


def price_rule(payload: Json, context: Context) -> Json:
    comparison = load_run(payload["run"])
    rule, sentences = rules_of(comparison.problem.case)[payload["rule"]], list[str]()
    plans = comparison.conventional.plan, comparison.robust.plan
    for name, plan in zip(comparison.names, plans, strict=True):
        try:
            lifted = solve_without(plan, rule, context.watcher)
        except NoPlanError:
            if context.cancelled():
                break
            raise
        if lifted.status is Status.CANCELLED:
            break
        sentences.append(f"Without it, the {name} plan {rule_cost_text(plan, lifted)}.")
        context.publish({"sentences": sentences})
    return {"sentences": sentences}


def _payload(run_id: str, rule: int) -> Json:
    return {"run": run_id, "rule": rule}
