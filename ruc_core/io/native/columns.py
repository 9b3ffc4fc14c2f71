"""Match the columns of a series table to the ids that they name."""

from ruc_core.case import Findings, Ids, quoted, schema
from ruc_core.io.native.block import Block

_NOUNS = {table.name: table.noun for table in schema.OBJECT_TABLES} | {
    "areas": "area",
    "": "column",
}


def columns_by_id(
    block: Block, per: str, known: Ids, need_all: bool, findings: Findings
) -> dict[str, int]:
    """The position of each id's column. `per` is the table that the ids come from."""
    positions: dict[str, int] = {}
    checkable = ("buses" if per == "areas" else per) not in findings.unread
    for at, heading in enumerate(block.names):
        name = known.find(heading)
        if name in positions:
            findings.fault("appears twice in the header", block.file, block.header_line, heading)
        elif name is not None:
            positions[name] = at
        elif checkable:
            cause = f"unknown {_NOUNS[per]} {quoted(heading)}{known.hint(heading)}"
            if not known.ids:
                cause += f"; the case has no {per}"
            findings.fault(cause, block.file, block.header_line, heading[:60])
    for name in known.ids if need_all and checkable else ():
        if name and name not in positions:
            cause = f"there is no column for {quoted(name)}"
            findings.missing_column(cause, block.file, block.header_line, name)
    return positions
