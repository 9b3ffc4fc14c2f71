"""The ids of the Tomorrow page's components."""

from typing import Any

DROP = "tomorrow-drop"
PASTE = "tomorrow-paste"
EXAMPLE = "tomorrow-example"
HOURS = "tomorrow-hours"
FORECAST = "tomorrow-forecast"  # a store of the upload's token, which outlasts a change of page
ARRIVED = "tomorrow-arrived"
QUERY = "tomorrow-query"
FORECAST_NEWS = "tomorrow-forecast-news"

KEEPER = "tomorrow-keeper"
EARLIER = "tomorrow-earlier"
STATE = "tomorrow-state"
TYPED = "tomorrow-typed"  # a store of what was typed over the state, in order
RESET = "tomorrow-reset"
STATE_NEWS = "tomorrow-state-news"

UNIT = "tomorrow-unit"
FIRST = "tomorrow-first"
LAST = "tomorrow-last"
LEFT_MW = "tomorrow-left"
ADD = "tomorrow-add"
OUTAGES = "tomorrow-outages"
OUTAGE_LIST = "tomorrow-outage-list"
OUTAGE_NEWS = "tomorrow-outage-news"

SOLVE = "tomorrow-solve"
PANEL = "tomorrow"
ANSWER = "tomorrow-answer"
SHOWN = "tomorrow-shown"
ANOTHER = "tomorrow-another"
RESULT = "tomorrow-result"
ACTUALS = "tomorrow-actuals"
ACTUALS_BOX = "tomorrow-actuals-box"
SCORES = "tomorrow-scores"
SCORE_NEWS = "tomorrow-score-news"


def remove(position: Any) -> dict[str, Any]:
    return {"tomorrow_remove": position}
