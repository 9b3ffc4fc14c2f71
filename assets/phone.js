// What changes on a phone. Reports use this too.
(function () {
  const phone = matchMedia("(max-width: 640px)");

  // Two maps stand one above the other. Their figure carries both layouts.
  function fit(plot) {
    const layouts = plot.layout?.meta?.panels;
    const stacked = Boolean(layouts) && phone.matches;
    const box = plot.closest(".ruc-graph, .chart");
    if (box.hasAttribute("data-stacked") !== stacked) {
      box.toggleAttribute("data-stacked", stacked);
      window.Plotly.Plots.resize(plot);
    }
    if (layouts && stacked !== (plot.layout.xaxis2.domain[0] === 0)) {
      window.Plotly.relayout(plot, structuredClone(stacked ? layouts.stacked : layouts.beside));
    }
  }

  const watched = new WeakSet();
  function watch() {
    for (const plot of document.querySelectorAll(":is(.ruc-graph .js-plotly-plot, .chart.maps)")) {
      if (!plot.on || watched.has(plot)) continue;
      watched.add(plot);
      plot.on("plotly_afterplot", () => fit(plot));
      fit(plot);
    }
  }
  new MutationObserver(watch).observe(document.body, { childList: true, subtree: true });

  document.addEventListener("click", (event) => {
    if (event.target.closest(".ruc-to-settings")) document.querySelector(".ruc-sidebar").scrollIntoView();
    if (event.target.closest("#compare-solve") && phone.matches) scrollTo(0, 0);
  });
})();
