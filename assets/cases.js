// The Cases page in the browser: moving on after a save, and guarding and labelling the uploads.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  dash.cases = {
    go(address) {
      if (address) dash.ruc.open(address);
    },
  };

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
