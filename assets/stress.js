// What Stress test does in the browser. The ids are those of ruc_ui/web/explore/ids.py.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const set = (name, props) => dash.set_props(`stress-${name}`, props);
  const listed = (numbers) => (numbers?.length ? numbers.join(",") : null);
  const same = (one, other) => Object.keys(one).every((name) => one[name] === other[name]);

  function setPlaying(playing) {
    set("player", { disabled: !playing });
    set("play", { children: playing ? "Pause" : "Play" });
  }

  dash.stress = {
    // Dash holds this back while `answered` is being worked out. So a drag has one request under
    // way at a time, each answer is drawn, and the next request carries the slider's latest place.
    ask(wind, shifts, lines, units, links, mode, hour, answered, stopped, knownTrips, runMode) {
      const operator = mode === runMode ? null : mode;
      const trips = { lines: listed(lines), units: listed(units), links: listed(links), operator };
      const trial = {
        wind: wind === "forecast" ? null : wind,
        shift: shifts.some(Boolean) ? listed(shifts.map((shift) => shift || 0)) : null,
        ...trips,
      };
      const changed = !answered || !same(trial, answered.trial);
      if (!Number.isInteger(hour) || (!changed && hour === answered.hour)) return;
      set("asked", { data: { trial, hour, seek: changed && stopped } });
      if (!same(trips, knownTrips)) set("trips", { data: trips });
      if (changed) dash.ruc.setQuery(trial);
    },

    moveAllFarms(shift) {
      return dash.callback_context.outputs_list.map((slider) =>
        isNaN(slider.id.stress_farm) ? dash.no_update : shift || 0,
      );
    },

    choose(_presets, _reset, farms, oneHour) {
      const wind = dash.callback_context.triggered_id.stress_preset;
      const plays = Boolean(wind) && !/^(forecast|worst)/.test(wind) && !oneHour;
      if (!wind) for (const list of ["lines", "units", "links"]) set(list, { value: [] });
      for (const farm of farms) dash.set_props(farm, { value: 0 });
      set("all-farms", { value: 0 });
      setPlaying(plays);
      if (plays) set("hour", { value: 1 });
      set("wind", { data: wind || "forecast" });
    },

    markChosen(wind) {
      const buttons = dash.callback_context.outputs_list;
      return buttons.map((button) => String(button.id.stress_preset === wind));
    },

    play(_clicks, _ticks, hour, lastHour, stopped, answered) {
      if (dash.callback_context.triggered_id === "stress-play") {
        if (stopped && hour >= lastHour) set("hour", { value: 1 });
        setPlaying(stopped);
      } else if (!stopped && answered?.hour === hour) {
        if (hour < lastHour) return set("hour", { value: hour + 1 });
        // The day is over: rest on the hour where a plan broke, if one did.
        setPlaying(false);
        set("asked", { data: { ...answered, seek: true } });
      }
    },
  };
})();
