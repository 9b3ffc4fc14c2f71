"""What an importer has to tell the user: the import summary, and the reasons for a refusal."""

from collections.abc import Iterator
from contextlib import contextmanager

from ruc_core.case import APPROXIMATE, Findings, Note, NoteType, limits, reworded
from ruc_core.text import listing

NAMES_SHOWN = 12


class Refusal(Exception):
    """One element cannot be read. `Report.element` adds which one."""

    def __init__(self, cause: str, column: str = "") -> None:
        super().__init__(cause)
        self.cause, self.column = cause, column


class Report(Findings):
    """The findings about one foreign file. Each note gathers the elements that it applies to."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self._elements: dict[str, dict[str, None]] = {}

    def note(self, what: str, *elements: str) -> None:
        """Tell of something that cannot change the answer."""
        self._elements.setdefault(what, {}).update(dict.fromkeys(elements))

    def approximate(self, what: str, *elements: str) -> None:
        self.note(APPROXIMATE + what, *elements)

    def upgrade(self, what: str) -> None:
        """This note, if it was made, turns out to be able to change the answer."""
        if what in self._elements:
            self.approximate(what, *self._elements.pop(what))

    def note_code_page(self, guess: str | None) -> None:
        if guess:
            text = f"The text is not Unicode and was read as {guess}; check the names"
            self.note(Note(text, NoteType.ENCODING_GUESSED))

    @property
    def summary(self) -> tuple[str, ...]:
        return tuple(
            reworded(what, f"{what}: {listing([*names], NAMES_SHOWN)}." if names else f"{what}.")
            for what, names in self._elements.items()
        )

    def refuse(self, cause: str) -> None:
        self.fault(cause, self.file)

    @contextmanager
    def element(self, name: str, file: str = "", row: int | None = None) -> Iterator[None]:
        """Record a refusal of this element and go on, so that all are reported at once."""
        try:
            yield
        except Refusal as refusal:
            cause = f"{name}: {refusal.cause}" if name else refusal.cause
            self.fault(cause, file or self.file, row, refusal.column)


def check_count(count: int, table: str) -> None:
    """Refuse too many elements before any is built. `table` is ours, as in the limits."""
    if count > limits.max_rows(table):
        raise Refusal(limits.too_many(table, limits.max_rows(table)))


def check_horizon(hours: int, series: int, most_hours: int = limits.MAX_NUMBERED_HOURS) -> None:
    """A short file can ask for much memory, because one number may stand for a whole series."""
    if hours < 1:
        raise Refusal("its horizon must be at least one hour")
    if hours > most_hours:
        raise Refusal(limits.too_many("hours", most_hours))
    if hours * series > limits.MAX_CELLS:
        raise Refusal(limits.too_many("hourly values", limits.MAX_CELLS))
