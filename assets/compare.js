// What Compare does in the browser.
window.dash_clientside = window.dash_clientside || {};
let compareRestsAt = Infinity; // the hour at which the player stops, if before the last
window.dash_clientside.compare = {
  // After a solve that began from a permanent link, the other pages must show the new run.
  followRun(shown, settings) {
    const moved = settings.run && shown.run && settings.run !== shown.run;
    return moved ? { ...settings, run: shown.run } : window.dash_clientside.no_update;
  },

  openReserve(click, link, stop) {
    const reserve = click?.points[0].customdata;
    if (reserve === undefined || !link) return;
    const url = new URL(link, location.href);
    url.searchParams.set("wind_reserve", reserve);
    if (stop) url.searchParams.set("tour", stop);
    window.dash_clientside.ruc.open(url);
  },

  go(address) {
    if (!address) return;
    window.dash_clientside.set_props("compare-go", { data: null }); // or the new page goes there again
    window.dash_clientside.ruc.open(address);
  },

  learn() {
    window.dash_clientside.set_props({ setting: "wind_set" }, { value: "learned" });
  },

  // The rival and the robust plan are compared anyway.
  offerMore(settings, _id, options) {
    const pair = [settings.rival ?? "conventional", settings.robust ?? "certified"];
    return options.map((option) => ({ ...option, disabled: pair.includes(option.value) }));
  },

  switchTurbines(on, locked, settings) {
    if (locked || on === (settings.mode === "live")) return;
    window.dash_clientside.set_props({ setting: "mode" }, { value: on ? "live" : "foresight" });
  },

  // Returns whether the switch is on, and whether it is locked.
  showTurbines(settings, lockingMethods) {
    const locked = [settings.robust, ...(settings.more ?? "").split(",")].some((method) =>
      lockingMethods.includes(method),
    );
    return [locked || settings.mode === "live", locked];
  },

  // Returns the hour, whether the player is stopped, and the button's label.
  play(_clicks, _ticks, replay, hour, lastHour, oneHour, stopped) {
    const { no_update: same, callback_context: context } = window.dash_clientside;
    const state = (at, playing) => [at, !playing, playing ? "Pause" : "Play"];
    const cause = context.triggered.map((each) => each.prop_id).join();
    if (oneHour) return state(same, false);
    if (cause.includes("compare-replay")) {
      compareRestsAt = replay?.until ?? Infinity;
      return state(same, Boolean(replay) && hour < compareRestsAt);
    }
    if (cause.includes("n_clicks")) {
      compareRestsAt = Infinity;
      return state(stopped && hour >= lastHour ? 1 : same, stopped);
    }
    if (stopped) return state(same, false);
    const end = Math.min(lastHour, compareRestsAt);
    return state(Math.min(hour + 1, end), hour + 1 < end);
  },
};
