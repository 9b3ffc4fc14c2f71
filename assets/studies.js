// The Trade-off and Backtest pages: the study in the address, and clicks on their charts.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const clicked = (click) => click?.points?.[0]?.customdata;

  // The point is in the address too, so that Back and a reload find it open.
  function showPoint(point) {
    dash.set_props("trade-off-point", { data: point });
    dash.ruc.setQuery({ point });
    const plans = document.getElementById("trade-off-point-plans");
    const reveal = () => {
      plans.focus({ preventScroll: true });
      plans.scrollIntoView();
    };
    if (plans.firstChild) return reveal();
    new MutationObserver((_, observer) => {
      observer.disconnect();
      reveal();
    }).observe(plans, { childList: true });
  }

  document.addEventListener("click", (event) => {
    const { point, open } = event.target.closest("button.ruc-as-link")?.dataset ?? {};
    if (point) showPoint(point);
    if (open) dash.ruc.open(open);
  });

  dash.studies = {
    remember(key, store) {
      if (!key) return null;
      dash.ruc.setQuery({ study: key });
      document.cookie = `ruc-${store}=${encodeURIComponent(key)}; path=/; SameSite=Strict`;
      return key;
    },

    openPoint() {
      const { triggered, triggered_id: chart } = dash.callback_context;
      const point = clicked(triggered[0]?.value);
      if (!point) return;
      dash.set_props(chart, { clickData: null }); // or a second click on it would be no change
      showPoint(point);
    },

    openDay(click, picker) {
      if (!clicked(click)) return;
      dash.set_props(picker, { value: clicked(click) });
      document.getElementById(picker).closest(".ruc-day-head").scrollIntoView();
    },
  };
})();
