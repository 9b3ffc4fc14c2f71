"""Make an .xlsx file with openpyxl, which keeps each sheet in a temporary file meanwhile."""

import errno
import io
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any


def new_workbook(fill: Callable[[Any], None]) -> bytes:
    """`fill` adds sheets to a write-only workbook. A full disk raises an OSError, and no more."""
    from lxml.etree import SerialisationError
    from openpyxl import Workbook  # slow, and most commands write no workbook

    book, file = Workbook(write_only=True), io.BytesIO()
    try:
        fill(book)
        for sheet in book:
            sheet.close()
        book.save(file)
    except (OSError, SerialisationError) as error:
        for sheet in book:
            _abandon(sheet)
        # lxml gives the system's error only by name, as IO_ENOSPC.
        number = getattr(error, "errno", getattr(errno, str(error).removeprefix("IO_"), None))
        cause = os.strerror(number) if number else str(error)
        raise OSError(number, f"{cause}, in the folder for temporary files") from None
    return file.getvalue()


def _abandon(sheet: Any) -> None:
    """A sheet that is left open tries to write again when it is freed, and prints a traceback."""
    for part, end in ((sheet._rows, "close"), (sheet._writer, "close"), (sheet._writer, "cleanup")):
        with suppress(Exception):  # it fails as the write did, or was never opened
            getattr(part, end)()
