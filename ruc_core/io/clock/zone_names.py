"""The time zone that a cell or a heading names: `+01:00`, `UTC+1`, `CET/CEST`, `Europe/Berlin`."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import dataclass

from ruc_core.case import HOUR_S, zone_of
from ruc_core.io.tables.headings import says, words_of

# A zone's names in winter, in summer and for the whole year, and its winter offset in hours.
# In Europe the winter name also stands for the whole year. Elsewhere it means no summer time.
_ABBREVIATIONS = {
    "Europe/Brussels": ("cet|mez", "cest|mesz", "cet|mez", 1),
    "Europe/Athens": ("eet|oez", "eest|oesz", "eet|oez", 2),
    "Europe/Lisbon": ("wet", "west", "wet", 0),
    "Europe/London": ("gmt", "bst", "uk time", 0),
    "America/New_York": ("est", "edt", "ept", -5),
    "America/Chicago": ("cst", "cdt", "cpt", -6),
    "America/Denver": ("mst", "mdt", "mpt", -7),
    "America/Los_Angeles": ("pst", "pdt", "ppt", -8),
    "Australia/Sydney": ("aest", "aedt", "aet", 10),
    "Pacific/Auckland": ("nzst", "nzdt", "nzt", 12),
}
_OFFSET = re.compile(r"(?:^|(?<=[(\[])|utc|gmt)\s?[+-]\d\d?(?::?\d\d)?", re.IGNORECASE)
_REGION = re.compile(r"[a-z]+(?:/[a-z_-]+)+", re.IGNORECASE)
_WINTER_AND_SUMMER = (dt.datetime(2025, 1, 15), dt.datetime(2025, 7, 15))


@dataclass(frozen=True)
class NamedZone:
    """`offset_s` is given where the name says whether it is summer time."""

    zone: dt.tzinfo
    offset_s: float | None = None
    is_winter_name: bool = False  # so, of an hour that is repeated, it means the second


def zone_named(text: str, local: dt.tzinfo | None) -> NamedZone | None:
    """Raises ValueError for an impossible offset. `local` settles a name such as IST or CST."""
    if offset := _OFFSET.search(text):
        return _fixed(_offset_s(zone_of(offset[0].strip())))
    if region := _REGION.search(text):
        with suppress(ValueError):  # it may be `CET/CEST`, or `Date/Time`
            return NamedZone(zone_of(region[0]))
    words = words_of(text)
    own = _own_abbreviation(words, local)
    for key, (winter, summer, all_year, hours) in _ABBREVIATIONS.items():
        in_winter, in_summer = says(words, winter), says(words, summer)
        if says(words, all_year) or (in_winter and in_summer):
            return NamedZone(zone_of(key), is_winter_name=in_winter and not in_summer)
        if in_summer:
            return NamedZone(zone_of(key), (hours + 1) * HOUR_S)
        if in_winter:
            return own or _fixed(hours * HOUR_S)
    return _fixed(0) if says(words, "utc|z") else own


def _own_abbreviation(words: str, local: dt.tzinfo | None) -> NamedZone | None:
    for moment in _WINTER_AND_SUMMER if local else ():
        moment = moment.replace(tzinfo=local)
        if (moment.tzname() or "").casefold() in words.split():
            return _fixed((moment.utcoffset() or dt.timedelta()).total_seconds())
    return None


def _offset_s(fixed: dt.tzinfo) -> float:
    return (fixed.utcoffset(None) or dt.timedelta()).total_seconds()


def _fixed(offset_s: float) -> NamedZone:
    return NamedZone(dt.timezone(dt.timedelta(seconds=offset_s)), offset_s)
