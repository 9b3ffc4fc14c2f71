// What every page does in the browser: settings in the URL, themes, saving charts, a lost server.
(function () {
  const root = document.documentElement;
  const settingNames = root.dataset.settings.split(" ");
  const dash = (window.dash_clientside = window.dash_clientside || {});
  let redraws = 0;

  // Draws the page at `url` afresh. The counter makes the router notice an address it has seen.
  function open(url, replace) {
    const target = new URL(url, location.href);
    target.searchParams.set("_", `${Date.now()}-${++redraws}`);
    history[replace ? "replaceState" : "pushState"]({}, "", target);
    dispatchEvent(new PopStateEvent("popstate"));
  }

  dash.ruc = {
    open,

    gatherSettings(values, settings) {
      const context = dash.callback_context;
      const changed = { ...settings };
      for (const { prop_id: property, value } of context.triggered) {
        if (!property.startsWith("{")) continue;
        const name = JSON.parse(property.slice(0, property.lastIndexOf("."))).setting;
        if (name === "case") {
          // Another case has its own days and its own starting values.
          if (value !== "run:" && (value !== settings.case || settings.run)) {
            open(`${location.pathname}?${new URLSearchParams({ case: value })}`);
            return dash.no_update;
          }
        } else if (String(value ?? "").trim()) changed[name] = String(value).trim();
        else if (name === "date" && value === "") changed[name] = "blank"; // half typed, not the usual
        else delete changed[name];
      }
      return JSON.stringify(changed) === JSON.stringify(settings) ? dash.no_update : changed;
    },

    hideUnused(settings, rules) {
      const holds = ([name, value]) => (settings[name] ?? "").split(",").includes(value);
      return rules.map((rule) => !rule.split(" ").some((each) => holds(each.split("="))));
    },

    carrySettings(settings) {
      const carried = new URLSearchParams(settings || {});
      // Compare's other address. Its list of methods is in the settings by now.
      const here = location.pathname === "/side-by-side" ? "/" : location.pathname;
      if (carried.size) {
        const own = [...new URLSearchParams(location.search)].filter(
          ([name]) => ![...settingNames, "_", "solve", ...(here === "/" ? ["methods"] : [])].includes(name),
        );
        writeAddress(`${here}?${new URLSearchParams([...carried, ...own])}`);
      }
      const paths = dash.callback_context.outputs_list[0].map((output) => output.id.nav);
      return [
        paths.map((path) => (carried.size ? `${path}?${carried}` : path)),
        paths.map((path) => (path === here ? "ruc-here" : "")),
      ];
    },

    // For a page's own parameters, such as the study it shows. Null removes one.
    setQuery(changes) {
      const url = new URL(pendingAddress || location.href, location.href);
      for (const [name, value] of Object.entries(changes || {})) {
        if (value === null) url.searchParams.delete(name);
        else url.searchParams.set(name, value);
      }
      writeAddress(url.pathname + url.search);
    },

    redraw() {
      open(pendingAddress || location.href, true);
    },

    redrawWhenDone(news) {
      if (news && news.state === "done") dash.ruc.redraw();
    },
  };

  // Browsers limit how often the address may change, and a slider changes it on every step.
  let pendingAddress = null;
  let resting = false;
  function writeAddress(address) {
    pendingAddress = resting ? address : null;
    if (resting) return;
    history.replaceState({}, "", address);
    resting = true;
    setTimeout(() => {
      resting = false;
      if (pendingAddress?.startsWith(`${location.pathname}?`)) writeAddress(pendingAddress);
      else pendingAddress = null;
    }, 150);
  }
  addEventListener("popstate", () => (pendingAddress = null));

  function remember(storage, name, value) {
    try {
      window[storage].setItem(name, value);
    } catch (error) {
      // Storage is switched off.
    }
  }

  function present(on) {
    root.toggleAttribute("data-present", on);
    remember("sessionStorage", "ruc-present", on);
    dispatchEvent(new Event("resize"));
  }

  function saveChart(button) {
    const plot = button.closest(".ruc-card").querySelector(".js-plotly-plot");
    const layout = { ...structuredClone(plot.layout), paper_bgcolor: "white" };
    const picture = { format: button.dataset.save, filename: button.dataset.name };
    const size = { width: plot.clientWidth, height: plot.clientHeight };
    const scale = picture.format === "png" ? 2 : 1;
    window.Plotly.downloadImage({ data: plot.data, layout }, { ...picture, ...size, scale });
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (!button) return;
    if (button.dataset.save) saveChart(button);
    if (button.id === "present-button") present(!root.hasAttribute("data-present"));
    if (button.id === "theme-button") {
      root.dataset.bsTheme = root.dataset.bsTheme === "dark" ? "light" : "dark";
      remember("localStorage", "ruc-theme", root.dataset.bsTheme);
    }
    labelControls();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && root.hasAttribute("data-present")) present(false);
  });

  // Dash's sliders and dropdowns take no accessible name, so they borrow their field's label.
  function labelControls() {
    const unnamed = ".ruc-field :is([role=slider], .dash-slider-container input, .dash-dropdown)";
    for (const control of document.querySelectorAll(unnamed)) {
      const label = control.closest(".ruc-field").querySelector("label").textContent;
      if (control.getAttribute("aria-label") !== label) control.setAttribute("aria-label", label);
    }
    const pressed = {
      "theme-button": root.dataset.bsTheme === "dark",
      "present-button": root.hasAttribute("data-present"),
    };
    for (const [id, on] of Object.entries(pressed)) {
      document.getElementById(id)?.setAttribute("aria-pressed", on);
    }
  }
  let labelling = false;
  new MutationObserver(() => {
    if (labelling) return;
    labelling = true;
    requestAnimationFrame(() => {
      labelling = false;
      labelControls();
    });
  }).observe(document.body, { childList: true, subtree: true });

  function warn(text) {
    const banner = document.querySelector(".ruc-lost") || document.createElement("div");
    Object.assign(banner, { className: "ruc-lost", role: "alert", textContent: text });
    document.body.append(banner);
    return banner;
  }

  const plainFetch = window.fetch.bind(window);
  let waiting = null;
  let leaving = false;
  addEventListener("beforeunload", () => (leaving = true));
  function awaitServer() {
    if (waiting || leaving) return;
    warn("The server is not answering. Saved runs are safe; this page reloads when it is back.");
    const retry = () => plainFetch("/health").then(() => location.reload(), () => {});
    waiting = setInterval(retry, 2000);
  }
  window.fetch = async (...request) => {
    try {
      const response = await plainFetch(...request);
      if (response.status >= 500) {
        const banner = warn("Something went wrong. The server's log has the details.");
        setTimeout(() => waiting || banner.remove(), 8000);
      }
      return response;
    } catch (error) {
      if (error.name !== "AbortError") awaitServer();
      throw error;
    }
  };
})();
