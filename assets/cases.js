// The Cases page in the browser: noting edits of the tables, moving on after a save,
// and guarding and labelling the uploads.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const GRID = "cases-grid";
  const HALF = 0.5;
  let watcher;
  dash.cases = {
    go({ address, forgetEdits }, keeper) {
      if (forgetEdits) dash.kept.forget(keeper);
      if (address) dash.ruc.open(address);
    },

    // Add a new or removed row to the list of changes, or take the last one or all off it.
    edit(_add, _remove, _undo, _undoAbove, _discard, selected, { table }, edits) {
      const { prop_id: source, value } = dash.callback_context.triggered[0] ?? {};
      const more = [];
      if (!value) return dash.no_update;
      if (source.includes("discard")) return [];
      if (source.includes("undo")) return edits.slice(0, -1);
      if (source.includes("row-add")) {
        more.push({ kind: "add", table });
        showNewRow();
      } else {
        for (const { row } of selected ?? []) more.push({ kind: "remove", table, row: +row });
        dash.set_props(GRID, { selectedRows: [] });
      }
      return more.length ? [...edits, ...more] : dash.no_update;
    },

    noneSelected: (rows) => !rows?.length,

    // Drawing a large grid takes seconds, in which the tables would not answer the keyboard.
    redrawWhenSeen(edits) {
      watcher?.disconnect();
      const seen = (entries) => {
        if (entries.at(-1).intersectionRatio < HALF) return;
        watcher.disconnect();
        dash.set_props("cases-map-edits", { data: edits });
      };
      watcher = new IntersectionObserver(seen, { threshold: HALF });
      watcher.observe(document.querySelector("#cases-current .ruc-map"));
    },
  };

  function showNewRow() {
    const grid = dash_ag_grid.getApi(GRID);
    const known = new Set(grid.getGridOption("rowData").map(({ row }) => row));
    grid.addEventListener("modelUpdated", function show() {
      const added = grid.getGridOption("rowData").findLast(({ row }) => !known.has(row));
      const rowIndex = added && grid.getRowNode(added.row)?.rowIndex;
      if (rowIndex === undefined) return;
      grid.removeEventListener("modelUpdated", show);
      if (rowIndex === null) return; // a filter hides it
      grid.ensureIndexVisible(rowIndex);
      grid.setFocusedCell(rowIndex, "0");
    });
  }

  // Before Dash sees the files: it would read them into memory whatever their size.
  function refuseLarge(event) {
    const zone = event.target.closest?.("[data-limit]");
    const files = [...(event.dataTransfer?.files || event.target.files || [])];
    if (!zone || files.reduce((sum, file) => sum + file.size, 0) <= zone.dataset.limit) return;
    event.preventDefault();
    event.stopPropagation();
    dash.set_props("toast", { children: zone.dataset.refusal, is_open: true });
  }
  for (const type of ["change", "drop"]) addEventListener(type, refuseLarge, true);

  // Dash offers no way to name an upload's input, or to keep a dropdown's hidden one from the Tab key.
  new MutationObserver(() => {
    for (const input of document.querySelectorAll("[data-limit] input:not([aria-label])")) {
      input.setAttribute("aria-label", input.closest("[data-limit]").querySelector("b").textContent);
    }
    for (const input of document.querySelectorAll(".cases-form [aria-hidden][tabindex='0']")) {
      input.tabIndex = -1;
    }
  }).observe(document.body, { childList: true, subtree: true });
})();
