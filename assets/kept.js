// Keeps what the user has entered, for when the page is drawn again. See ruc_ui/web/shell/kept.py.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  let restored = null;

  // The tab's own entries come first, so that two tabs do not undo each other's work.
  const storages = ({ outlastsTab }) =>
    outlastsTab ? ["sessionStorage", "localStorage"] : ["sessionStorage"];

  function read(keeper) {
    for (const storage of storages(keeper)) {
      try {
        const text = window[storage].getItem(`ruc-kept ${keeper.key}`);
        if (text) return JSON.parse(text);
      } catch (error) {
        // Storage is switched off, so nothing was kept.
      }
    }
    return [];
  }

  function write(keeper, lists) {
    const name = `ruc-kept ${keeper.key}`;
    try {
      for (const storage of storages(keeper)) {
        if (lists.some((list) => list.length)) window[storage].setItem(name, JSON.stringify(lists));
        else window[storage].removeItem(name);
      }
    } catch (error) {
      const children = "This browser cannot keep your entries. They will be lost if you leave this page.";
      dash.set_props("toast", { children, is_open: true });
    }
  }

  dash.kept = {
    sync(keeper, ...lists) {
      if (keeper.drawn === restored) {
        write(keeper, lists);
        return lists.map(() => dash.no_update);
      }
      restored = keeper.drawn;
      const kept = read(keeper);
      return lists.map((_, at) => (kept[at]?.length ? kept[at] : dash.no_update));
    },

    forget: (keeper) => write(keeper, []),
  };
})();
