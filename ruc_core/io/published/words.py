"""What a publisher's heading says: of which kind, whether forecast or actual, and in what unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ruc_core.case import SourceKind
from ruc_core.io.tables.headings import says, words_of

FORECAST, ACTUAL = ROLES = ("forecast", "actual")
SHORES = frozenset(("onshore", "offshore"))
TOTAL = "total"
# How well a forecast suits a plan for tomorrow.
OTHER_LEAD, UNSTATED_LEAD, DAY_AHEAD = 0, 1, 2

# Each is matched against whole words, in lower case and without accents. stwpf and stppf are
# ERCOT's wind and solar forecasts, and hsl, wgrpp and pvgrpp its limits and quantiles.
_KINDS = {
    SourceKind.WIND: r"wind(energie|kraft|power|einspeisung|daten)?|eolien(ne)?|eolic[ao]|stwpf",
    SourceKind.SOLAR: r"solar(energie|daten)?|pv|photovoltai(cs?|k|que)|solaire|stppf",
    SourceKind.LOAD: r"load(?! zone| factor)|demand[ae]?|consumption|consommation"
    r"|(netz|gesamt|regelzonen)last|(strom)?verbrauch",
}
_LEADS = {
    OTHER_LEAD: r"intra ?day|untertagig|most recent|latest|current|(week|month|year|hour) ahead",
    DAY_AHEAD: r"day ?ahead|da|dam|[dj] 1|vortag(es|s)?(prognose)?",
    UNSTATED_LEAD: r"forecast(s|ed)?|fc(a?st)?|predict(ed|ions?)|prognos\w+|prevision|stwpf|stppf",
}
_ACTUAL = (
    r"actuals?|measured|metered|upscaled|observed|reali[sz]ed|real ?time|outturn|realisiert\w*"
    r"|(online ?)?hochrechnung|ist(werte?)?|realisee?"
)
_NOT_OUTPUT = (
    r"p ?\d\d?|(per|quan)\w*tile|confidence|error|deviation|difference|residual\w*|hsl|cop|wgrpp"
    r"|net (load|demand)|prices?|\w*preis\w*|eur|gbp|usd|pct|percent|factor|speed|curtail\w*"
    r"|pvgrpp|(min|max)(imum)?|pump\w*|storage|hydro\w*|biomass\w*|nuclear|fossil|gas|coal|lignite"
    r"|oil|other|sonstige\w*|waste|geothermal|marine|wasserkraft|\w+kohle|erdgas|kernenergie"
)
_CAPACITY = r"capacity|capacite|installed|installiert\w*"
_TOTAL = r"total|all|gesamt|sum(me)?|system ?wide|system"
_FILLER = (
    r"[kmg]wh?|generation|gen|output|power|production|erzeugung|einspeisung|aggregated|values?|grid"
    r"|(calculated|original) resolutions?|berechnete auflosungen|originalauflosungen|in|of|and|the"
)
_UNIT = re.compile(r"\b([kmg])w(h?)\b")
_MW_IN = {"k": 1e-3, "m": 1.0, "g": 1e3}


@dataclass(frozen=True)
class Meaning:
    """`tags` are the words left over, which tell one farm, region or model from another."""

    kinds: frozenset[SourceKind]
    roles: frozenset[str]
    lead: int
    is_capacity: bool
    is_other: bool  # a price, a quantile, another fuel
    unit: str
    tags: frozenset[str]

    @property
    def kind(self) -> SourceKind | None:
        return next(iter(self.kinds)) if len(self.kinds) == 1 else None

    @property
    def role(self) -> str:
        return next(iter(self.roles)) if len(self.roles) == 1 else ""

    @property
    def is_energy(self) -> bool:
        return self.unit.endswith("h")

    @property
    def in_mw(self) -> float:
        """MW in one of its unit, or MWh."""
        return _MW_IN[self.unit[:1].lower() or "m"]


@lru_cache(maxsize=4096)
def meaning_of(text: str) -> Meaning:
    words = re.sub(r"\b(on|off) shore\b", r"\1shore", words_of(text))
    kinds = {kind for kind, pattern in _KINDS.items() if says(words, pattern)}
    leads = [lead for lead, pattern in _LEADS.items() if says(words, pattern)]
    roles = {FORECAST} if leads else set()
    if says(words, _ACTUAL):  # "latest actual" is no forecast, but "forecast and actual" is both
        roles = {ACTUAL, *[FORECAST] * (UNSTATED_LEAD in leads)}
    rest = re.sub(rf"\b(?:{_TOTAL})\b", TOTAL, words)
    for pattern in (*_LEADS.values(), _ACTUAL, *_KINDS.values(), _FILLER):
        rest = re.sub(rf"\b(?:{pattern})\b", " ", rest)
    tags, unit = frozenset(rest.split()), _UNIT.search(words)
    return Meaning(
        frozenset(kinds or [SourceKind.WIND] * bool(tags & SHORES)),
        frozenset(roles),
        leads[0] if leads else UNSTATED_LEAD,
        says(words, _CAPACITY),
        len(kinds) > 1 or says(words, _NOT_OUTPUT),
        f"{unit[1].upper().replace('K', 'k')}W{unit[2]}" if unit else "",
        tags,
    )
