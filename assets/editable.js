// Tables that are typed or pasted over. Nothing typed may be lost, however busy the page is.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const functions = (window.dashAgGridFunctions ??= {});
  const stored = (id) => dash_component_api.getLayout(id).props.data;
  let focus = null; // the grid that last had the focus, and the row in it

  // The grid selects a cell's text some time after opening it. If typing has begun by then, the next
  // key would replace it.
  function keepTyped({ target }) {
    if (target.closest?.(".ag-cell-editor")) target.select = () => {};
  }
  addEventListener("input", keepTyped, true);

  // At once: a callback would run later, and Dash drops one that the next overtakes.
  function note(grid, change) {
    const { store, table } = grid.getGridOption("context");
    dash.set_props(store, { data: [...stored(store), { ...change, table }] });
  }

  functions.noteTyped = (cell) => {
    const text = String(cell.value ?? "");
    if (text === String(cell.oldValue ?? "")) return;
    note(cell.api, { kind: "type", row: +cell.node.id, column: cell.colDef.headerName, text });
  };

  // The grid keeps its focus at a position, where another row stands once one above is removed.
  functions.noteFocus = ({ api, rowIndex }) => {
    focus = { grid: api, row: api.getDisplayedRowAtIndex(rowIndex) };
  };
  functions.keepFocus = ({ api }) => {
    const cell = api.getFocusedCell();
    const rowIndex = focus?.grid === api ? focus.row?.rowIndex : null;
    if (!cell || rowIndex == null || rowIndex === cell.rowIndex) return;
    if (document.activeElement.closest(".ag-cell")) api.setFocusedCell(rowIndex, cell.column);
  };

  // Lines of cells with tabs between them. A spreadsheet quotes a cell that holds a tab or a line.
  function cellsIn(text) {
    const lines = [[]];
    const ended = text.replace(/\r\n?/g, "\n").replace(/\n?$/, "\n");
    for (const [, quoted, plain, end] of ended.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/g)) {
      lines.at(-1).push(plain ?? quoted.replaceAll('""', '"'));
      if (end === "\n") lines.push([]);
    }
    return lines.slice(0, -1);
  }

  // Why these lines do not fit from the focused cell on, if they do not.
  function misfit(lines, rowsLeft, columns) {
    const width = Math.max(...lines.map((line) => line.length));
    const fixed = columns.slice(0, width).find((column) => !column.editable);
    if (lines.length > rowsLeft) {
      return `it has ${lines.length} rows, and the table has room for ${rowsLeft} from that cell down`;
    }
    if (width > columns.length) {
      return `it has ${width} columns, and the table has room for ${columns.length} from that cell on`;
    }
    return fixed && `${fixed.headerName} cannot be changed`;
  }

  // From the focused cell, down and to the right, as the rows are sorted and filtered on screen.
  function paste(event) {
    const element = document.activeElement.closest(".ag-cell");
    const grid = focus?.grid;
    const text = event.clipboardData.getData("text/plain");
    if (!text || !element?.closest(".ruc-editable") || !grid?.getFocusedCell()) return;
    const lines = cellsIn(text);
    const isOpen = element.querySelector(".ag-cell-editor");
    if (isOpen && lines.flat().length === 1) return; // into the text that is being typed
    event.preventDefault();
    const { rowIndex, column } = grid.getFocusedCell();
    const shown = grid.getAllDisplayedColumns();
    const columns = shown.slice(shown.indexOf(column)).map((each) => each.getColDef());
    const isHeader = lines[0].every((cell, at) => cell.trim() === columns[at]?.headerName);
    if (isHeader && lines.length > 1) lines.shift();
    const cause = misfit(lines, grid.getDisplayedRowCount() - rowIndex, columns);
    if (cause) {
      dash.set_props("toast", { children: `Nothing was pasted: ${cause}.`, is_open: true });
      return;
    }
    const cells = lines.flatMap((line, down) => {
      const row = +grid.getDisplayedRowAtIndex(rowIndex + down).id;
      return line.map((text, across) => ({ row, column: columns[across].headerName, text }));
    });
    if (isOpen) grid.stopEditing(true);
    note(grid, { kind: "paste", cells });
  }
  addEventListener("paste", paste);
})();
