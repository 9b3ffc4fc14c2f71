"""What holds for a whole case: its name, its clock and where the controls start."""

import datetime as dt
import math
from dataclasses import dataclass

from ruc_core.case.clock import HOUR_S, STEP_MINUTES, step_noun
from ruc_core.case.elements import in_steps


@dataclass(frozen=True)
class Settings:
    """The rows of a case's `settings` table. The date and percentages start the controls."""

    name: str = "Unnamed case"
    description: str = ""
    source: str = ""
    currency: str = "$"
    synthetic: bool = False
    must_take_wind: bool = False
    reserve_uses_ramp: bool = False
    system_ratio: float = 0.8
    penalty_price: float | None = None
    date: dt.date | None = None
    uncertainty_pct: float = 30.0
    reserve_pct: float = 0.0
    wind_reserve_pct: float = 0.0
    horizon_h: float | None = None  # of a plan from `date`, where that is not to end at midnight
    first_hour: float = 1  # where steps are numbered, the forecast's first hour; 1.5 is half past
    time_zone: str = ""  # of the local clock
    # How the user's files are written: the case's own, and its daily ones.
    decimal_mark: str = ""
    date_order: str = ""
    cost_weighting: float = 1.0  # what the running costs have been multiplied by
    co2_price: float = 0.0  # per tonne
    step_minutes: int = 60  # from one row of the series to the next
    look_ahead_h: float = 0  # how far a plan looks past the steps that it issues

    @property
    def steps_per_hour(self) -> int:
        """A step that is not allowed counts as an hour, and is refused when the case is checked."""
        return 60 // int(self.step_minutes) if self.step_minutes in STEP_MINUTES else 1

    @property
    def step_s(self) -> int:
        return HOUR_S // self.steps_per_hour

    @property
    def step_h(self) -> float:
        return 1 / self.steps_per_hour

    @property
    def step_noun(self) -> str:
        return step_noun(self.step_s)

    @property
    def first_step(self) -> int:
        return round((self.first_hour - 1) * self.steps_per_hour) + 1

    def steps_in(self, hours: float) -> int:
        """Rounded up."""
        return math.ceil(in_steps(hours, self.steps_per_hour))

    def hours_in(self, steps: float) -> float:
        """An `int` if it is whole, as a file would give it."""
        hours = float(steps) / self.steps_per_hour
        return int(hours) if hours.is_integer() else hours
