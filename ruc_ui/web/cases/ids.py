"""The ids of the Cases page's components."""

from typing import Any

GO = "cases-go"  # a store: the browser opens whatever address is put in it
SHELF = "cases-shelf"
CURRENT = "cases-current"
HEADLINE = "cases-headline"
MAP = "cases-map"
MAP_EDITS = "cases-map-edits"  # a store: the changes as they were when the map was last in view
NOTES = "cases-notes"
TABLE_CHOICE = "cases-table-choice"
TABLE = "cases-table"
TABLE_SHOWN = "cases-table-shown"  # a store: the name and header of the table in the grid
TABLE_CAPTION = "cases-table-caption"
TABLE_FAULTS = "cases-table-faults"
TABLE_UNDO = "cases-table-undo"
GRID = "cases-grid"
ROW_ADD = "cases-row-add"
ROW_REMOVE = "cases-row-remove"

DOWNLOAD = "cases-download"
EXPORT_WORKBOOK = "cases-export-workbook"
EXPORT_ZIP = "cases-export-zip"
TEMPLATE = "cases-template"
DELETE = "cases-delete"
CONFIRM_DELETE = "cases-confirm-delete"

UPLOAD = "cases-upload"
UPLOAD_TOKEN = "cases-upload-token"
IMPORT = "cases-import"
IMPORT_RESULT = "cases-import-result"
IMPORT_MAP = "cases-import-map"
IMPORT_NAME = "cases-import-name"
IMPORT_SAVE = "cases-import-save"
IMPORT_DISCARD = "cases-import-discard"
WIND_GENERATORS = "cases-wind-generators"
SOLAR_GENERATORS = "cases-solar-generators"
STUDY = "cases-study"
LOAD_SHAPE = "cases-load-shape"
WIND_FARMS = "cases-wind-farms"
COMMITMENT = "cases-commitment"

EDITS = "cases-edits"  # a store: the changes not yet saved
KEEPER = "cases-keeper"
EDIT_DISCARD = "cases-edit-discard"
EDIT_CONFIRM_DISCARD = "cases-edit-confirm-discard"
EDIT_KIND = "cases-edit-kind"
EDIT_FORM = "cases-edit-form"
EDIT_APPLY = "cases-edit-apply"
EDIT_UNDO = "cases-edit-undo"
EDIT_FAULT = "cases-edit-fault"
EDIT_LIST = "cases-edit-list"
EDIT_HISTORY_BOX = "cases-edit-history-box"
EDIT_NAME = "cases-edit-name"
EDIT_SAVE = "cases-edit-save"
EDIT_COMPARE = "cases-edit-compare"


def edit_field(name: Any) -> dict[str, Any]:
    return {"edit_field": name}


def history(part: str, place: Any) -> dict[str, Any]:
    return {"history": part, "place": place}


def history_answer(setting: Any, place: Any) -> dict[str, Any]:
    return {"setting": setting, "place": place}
