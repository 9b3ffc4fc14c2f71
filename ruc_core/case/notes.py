"""A case's notes are text for people. Those that the program acts on also have a type."""

import re
from collections.abc import Sequence
from enum import StrEnum

APPROXIMATE = "Approximate: "  # the format's mark of a note that can change the answer


class NoteType(StrEnum):
    """The values are stored, and never change."""

    SOURCE_STORES_MAY_WASTE = "source_stores_may_waste"
    SOURCE_STORES_END_EXACTLY = "source_stores_end_exactly"
    SOURCE_LINKS_MAY_BURN = "source_links_may_burn"
    ENCODING_GUESSED = "encoding_guessed"
    NO_STATE_GIVEN = "no_state_given"
    STEP_NOT_GIVEN = "step_not_given"


class Note(str):
    """Still a `str`, as every one of `Case.notes` is promised to be."""

    type: NoteType

    def __new__(cls, text: str, type: NoteType | None = None) -> "Note":
        note = super().__new__(cls, text)
        if type is not None:  # a copy gets its attributes afterwards
            note.type = type
        return note

    @property
    def text(self) -> str:
        return str(self)


# These three matter only where energy is worth less than nothing. An import cannot always foresee
# that, so a plan that meets it repeats the note as an approximation.
NO_WASTE = Note(
    "Storage cannot waste a surplus by charging and discharging at once, as the source's can",
    NoteType.SOURCE_STORES_MAY_WASTE,
)
NO_BURNING = Note(
    "Lossy links cannot burn a surplus by running both ways at once, as the source's can",
    NoteType.SOURCE_LINKS_MAY_BURN,
)
MAY_END_FULLER = Note(
    "Storage may end above the level that the source sets, which pays in a surplus",
    NoteType.SOURCE_STORES_END_EXACTLY,
)
# Files older than version 3 have no place for a type. These patterns, which never change, give
# the type of each note that such a file can hold.
_UNTYPED_FORMS = {
    "Storage cannot waste a surplus by charging": NoteType.SOURCE_STORES_MAY_WASTE,
    "Storage may end above the level that the source sets": NoteType.SOURCE_STORES_END_EXACTLY,
    ".* is not Unicode": NoteType.ENCODING_GUESSED,
    "No state was given, so units and stores": NoteType.NO_STATE_GIVEN,
}


def type_of(note: str) -> NoteType | None:
    if isinstance(note, Note):
        return note.type
    return next((kind for form, kind in _UNTYPED_FORMS.items() if re.match(form, note)), None)


def reworded(note: str, text: str) -> str:
    """The text, with any type that the note has."""
    return Note(text, note.type) if isinstance(note, Note) else text


def approximations_in(notes: Sequence[str]) -> tuple[str, ...]:
    return tuple(note.removeprefix(APPROXIMATE) for note in notes if note.startswith(APPROXIMATE))
