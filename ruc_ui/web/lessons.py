"""Settings that show something: the stops of the tour, and how each worked case opens.

Each is solved afresh, so `look` says where to look and gives no result's figures.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlencode

from ruc_ui.web.settings import NAMES, Settings


@dataclass(frozen=True)
class Lesson:
    """`wind` is the one that the maps open on, if not the one where a plan breaks.

    The lesson asks the reader to change the settings in `free`, so it holds whatever they are.
    """

    title: str
    look: str
    query: Mapping[str, str]
    wind: str = ""
    free: tuple[str, ...] = ()

    def link(self, **extra: object) -> str:
        return f"/?{urlencode({**self.query, **extra, 'solve': 1})}"

    def is_about(self, settings: Settings) -> bool:
        same_case = settings.case_name == self.query["case"]
        chosen = {name: getattr(settings.options, name) for name in self.free}
        return same_case and Settings.parse({**self.query, **chosen}).key == settings.key


def _worked(case: str, title: str, look: str, wind: str = "", **query: str) -> tuple[str, Lesson]:
    return case, Lesson(title, look, {"case": case, **query, "uncertainty": "50"}, wind)


WORKED = dict(
    [
        _worked(
            "two-corridors",
            "The paper's guarantee fails",
            "Each corridor can be relieved by loading the other, but not both at once. The paper "
            "checks them one at a time, so its plan cuts off load. The certified plan pays to "
            "run the city's own unit.",
            rival="paper",
        ),
        _worked(
            "wind-swing",
            "A ramp that the paper misses",
            "The wind swings from one end of its range to the other, faster than the running "
            "unit can follow. Only the certified plan is ready for that.",
            rival="paper",
        ),
        _worked(
            "needs-foresight",
            "A promise that needs foresight",
            "The coal unit must turn down in hour 1 if hour 2 will be windy, and must not if it "
            "will be calm. The two-stage plan counts on knowing which, but this operator sees only "
            "the present hour. The certified plan pays to run the oil unit.",
            "worst",
            rival="two-stage",
            mode="hourly",
        ),
        _worked(
            "opposed-farms",
            "The worst wind is not the lowest",
            "The worst flow comes when the two farms err in opposite directions, so no amount of "
            "reserve saves the conventional plan.",
            robust="paper",
        ),
        _worked(
            "lost-unit",
            "A reserve that cannot be delivered",
            "This grid must survive the loss of any unit. Spare capacity at the Port would be "
            "cheaper, and large enough, but the cable to the Town is full. So both plans pay to "
            "run a second unit in the Town.",
            "forecast",
        ),
    ]
)
TOUR = (
    Lesson(
        "Reserve stuck behind a line",
        "The conventional plan's spare capacity, the purple halo, sits behind the red line. The "
        "robust plan also holds some beyond that line.",
        {"case": "six-bus"},
    ),
    Lesson(
        "The reserve decides who looks cheaper",
        "With a small wind reserve the conventional plan is cheap, and fails: a cross on the "
        "third card. Click a square there to open it with enough reserve to be safe.",
        {"case": "rts-gmlc", "wind_reserve": "7"},
        free=("wind_reserve",),
    ),
    Lesson(
        "The day the wind did not come",
        "This was the year's largest shortfall of wind, far outside the range planned for. Both "
        "plans cut off customers: a proof covers only that range.",
        {"case": "rts-gmlc", "date": "2020-04-26"},
        "actual",
    ),
    WORKED["two-corridors"],
    WORKED["lost-unit"],
    Lesson(
        "A day when the conventional plan wins",
        "Now turbines may start on the day, so a small reserve is enough. The robust plan pays "
        "to keep units running for a lull that did not come.",
        {"case": "rts-gmlc", "mode": "live", "wind_reserve": "5", "samples": "5"},
    ),
)


def with_lesson(query: Mapping[str, object]) -> Mapping[str, object]:
    """A link that names a worked case, and no other setting, opens on its lesson."""
    lesson = WORKED.get(str(query.get("case")))
    return {**query, **lesson.query} if lesson and query.keys() & NAMES == {"case"} else query


def lesson_of(settings: Settings) -> Lesson | None:
    lesson = WORKED.get(settings.case_name)
    return lesson if lesson and lesson.is_about(settings) else None


def tour_stop(raw: object) -> int:
    """From 1, or 0 when no tour is under way."""
    return next((at for at in range(1, len(TOUR) + 1) if str(at) == str(raw)), 0)
