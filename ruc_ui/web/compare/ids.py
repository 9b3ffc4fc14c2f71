"""The ids of the Compare page."""

from typing import Any

PANEL = "compare"
SOLVE = "compare-solve"
SHOWN = "compare-shown"
RESULTS = "compare-results"
STALE = "compare-stale"
TROUBLE = "compare-trouble"
ANSWER = "compare-answer"
WARNINGS = "compare-warnings"
CARDS = "compare-cards"
COST = "compare-cost"
COST_BARS = "compare-cost-bars"
RISK = "compare-risk"
CONTEXT = "compare-context"
TRADE = "compare-trade"
TRADE_TITLE = "compare-trade-title"
TRADE_LINE = "compare-trade-line"
TRADE_CHART = "compare-trade-chart"
TRADE_LINK = "compare-trade-link"
SCAN = "compare-scan"
SCAN_PANEL = "scan"
TURBINES = "compare-turbines"
LOCKING = "compare-locking"
REAL_WIND = "compare-real-wind"
REAL_WIND_NOTE = "compare-real-wind-note"
LEARN = "compare-learn"
STOP = "compare-stop"
LESSON = "compare-lesson"
SCORES = "compare-scores"
PAIR = "compare-pair"
FIRST = "compare-first"
SECOND = "compare-second"
WIND = "compare-wind"
HOUR = "compare-hour"
HOUR_LABEL = "compare-hour-label"
PLAY = "compare-play"
PLAYER = "compare-player"
REPLAY = "compare-replay"
TOOLBAR = "compare-toolbar"
VIEW = "compare-view"
MAPS = "compare-maps"
CAPTION = "compare-caption"
CHARTS = "compare-charts"
DETAILS = "compare-details"
UPLOAD = "compare-upload"
GO = "compare-go"


def replay(plan: Any) -> dict[str, Any]:
    """The button that plays the wind that breaks a plan, by the plan's place."""
    return {"replay": plan}


def remove(commitment: Any) -> dict[str, Any]:
    """The button that takes an uploaded commitment out of the comparison, by its id."""
    return {"remove-own": commitment}
