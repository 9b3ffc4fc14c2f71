"""The stages of a comparison that a stop can cut short, and how that is said."""

from collections.abc import Collection, Iterable
from enum import StrEnum

from ruc_core import text
from ruc_core.planning import Plan, Problem, Status


class Stage(StrEnum):
    """In the order in which they are done. Saved runs hold these words."""

    SOLVE = "solve"
    SAMPLES = "samples"
    WORST = "worst"
    AUDIT = "audit"


def stages_cut_short(plans: Iterable[Plan], judging: Collection[str]) -> tuple[Stage, ...]:
    """The `judging` stages that were stopped, and the solve if a plan's own status says so."""
    stopped = set(judging)
    if any(plan.status is Status.CANCELLED for plan in plans):
        stopped.add(Stage.SOLVE)
    return tuple(stage for stage in Stage if stage in stopped)


def what_was_cut_short(stages: Collection[Stage], problem: Problem, samples_done: int) -> str:
    """A sentence, or nothing where every stage was finished."""
    if not stages:
        return ""
    noun = problem.sources.scenario_noun
    names = {
        Stage.SOLVE: "the search for the best plans",
        Stage.SAMPLES: f"the sampled {noun}s ({samples_done:,} of {problem.options.samples:,})",
        Stage.WORST: f"the search for the worst {noun}",
        Stage.AUDIT: "the audit",
    }
    cut = text.listing([names[stage] for stage in stages])
    return f"Unfinished: this run was stopped, which cut short {cut}."
