"""Component ids of Stress test and Schedule."""

from typing import Any

STRESS_RUN = "stress-run"
ASKED = "stress-asked"
ANSWERED = "stress-answered"
TRIPS = "stress-trips"
WIND = "stress-wind"
ALL_FARMS = "stress-all-farms"
LINES = "stress-lines"
UNITS = "stress-units"
LINKS = "stress-links"
RESET = "stress-reset"
HOUR = "stress-hour"
PLAY = "stress-play"
PLAYER = "stress-player"
ANSWER = "stress-answer"
SCORES = "stress-scores"
CAPTION = "stress-caption"
MAPS = "stress-maps"
WIND_CHART = "stress-wind-chart"
VIOLATION_CHART = "stress-violation-chart"
VIOLATIONS = "stress-violations"
CALLS = "stress-calls"
OPERATOR = "stress-operator"
RUN_OPERATOR = "stress-run-operator"
FIND_LIMITS = "stress-find-limits"
LIMITS = "stress-limits"
SURVIVAL = "stress-survival"
SURVIVAL_CHART = "stress-survival-chart"

SCHEDULE_RUN = "schedule-run"
ROWS = "schedule-rows"
COMMITMENT_BOX = "schedule-commitment-box"
COMMITMENT = "schedule-commitment"
UNIT = "schedule-unit"
UNIT_CARD = "schedule-unit-card"
UNIT_CHART = "schedule-unit-chart"
ROLE = "schedule-role"
STORE = "schedule-store"
STORE_CHART = "schedule-store-chart"
SCHEDULE_WIND = "schedule-wind"
STACK = "schedule-stack"
SCHEDULE_CALLS = "schedule-calls"
RESERVE = "schedule-reserve"
LOADING_BOX = "schedule-loading-box"
LOADING = "schedule-loading"
PRICE_CHART = "schedule-price-chart"
PRICE_HOUR = "schedule-price-hour"
PRICE_MAPS = "schedule-price-maps"
RULES = "schedule-rules"
RULES_SHOWN = "schedule-rules-shown"
WIND_NOTE = "schedule-wind-note"


def farm(index: Any) -> dict[str, Any]:
    return {"stress_farm": index}


def farm_note(index: Any) -> dict[str, Any]:
    return {"stress_farm_note": index}


def preset(key: Any) -> dict[str, Any]:
    return {"stress_preset": key}


def rule_state(index: Any) -> dict[str, Any]:
    return {"rule": index, "part": "state"}


def rule_chart(index: Any) -> dict[str, Any]:
    return {"rule": index, "part": "chart"}


def rule_solve(panel: Any) -> dict[str, Any]:
    """`panel` is that of the rule's job, so that a callback can match the two."""
    return {"job": panel, "part": "rule-solve"}


def rule_cost(panel: Any) -> dict[str, Any]:
    return {"job": panel, "part": "rule-cost"}
