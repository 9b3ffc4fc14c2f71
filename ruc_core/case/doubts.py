"""What to say where instants meet local times, and the case has no zone to line them up by."""

from ruc_core.case.clock import SET_THE_ZONE, Timeline, show_offset
from ruc_core.errors import InputError


def doubts_between(named: dict[str, Timeline], refuse_utc: bool = True) -> list[str]:
    """Notes for two timelines, each under its name, that are about to be matched.

    An offset such as +02:00 is very likely the local clock's own. UTC says nothing of it.
    """
    dated = {name: hours for name, hours in named.items() if hours.dated}
    stated = [name for name, hours in dated.items() if hours.has_offset.all()]
    unstated = [name for name, hours in dated.items() if not hours.has_offset.any()]
    if not (stated and unstated):
        return []
    hours = dated[stated[0]]
    zone = "UTC" if hours.is_utc else f"UTC{show_offset(hours.offset_s[0])}"
    facts = f"times of {stated[0]} are in {zone}, and those of {unstated[0]} have no offset"
    if hours.is_utc and refuse_utc:
        raise InputError(f"the {facts}, so they cannot be lined up. {SET_THE_ZONE}")
    return [f"The {facts}. Both were taken as the local clock. {SET_THE_ZONE}, to be sure."]
