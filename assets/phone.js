// What changes on a phone. Reports use this too.
(function () {
  const phone = matchMedia("(max-width: 640px)");

  // Two maps stand one above the other. Their figure carries both layouts.
  function stack(plot) {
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

  // A legend that wraps takes its rows from the chart, and then covers it. So the chart grows by
  // those rows. A map has room already, and on a wide screen only a chart of rows is so low.
  const LEGEND_ROW_PX = 29;
  const LEAST_CHART_PX = 145; // the lowest panel that Plotly draws, with its axis
  function makeRoomForLegend(plot) {
    const box = plot.closest(".ruc-graph, .chart");
    const parts = box === plot ? [box] : [box, box.firstElementChild];
    const before = box.style.minHeight;
    for (const part of parts) part.style.minHeight = "";
    const narrow = phone.matches ? !box.matches(".ruc-map, [data-stacked]") : box.matches(".ruc-auto");
    const legendPx = Math.ceil(plot.querySelector(".legend .scrollbox")?.getBBox().height ?? 0);
    if (narrow && legendPx > LEGEND_ROW_PX && plot.layout.legend?.orientation !== "v") {
      // Plotly makes a legend scroll once it takes half of the chart.
      const rest = Math.max(box.offsetHeight - LEGEND_ROW_PX, legendPx + LEGEND_ROW_PX, LEAST_CHART_PX);
      for (const part of parts) part.style.minHeight = `${legendPx + rest}px`;
    }
    if (box.style.minHeight !== before) window.Plotly.Plots.resize(plot);
  }

  function fit(plot) {
    stack(plot);
    if (plot.offsetParent) makeRoomForLegend(plot);
  }

  const watched = new WeakSet();
  function watch() {
    for (const plot of document.querySelectorAll(":is(.ruc-graph .js-plotly-plot, .chart)")) {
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
