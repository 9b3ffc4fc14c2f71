// Runs before anything is drawn, so that a dark page never flashes white.
(function () {
  const root = document.documentElement;
  let theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  try {
    theme = localStorage.getItem("ruc-theme") || theme;
    root.toggleAttribute("data-present", sessionStorage.getItem("ruc-present") === "true");
  } catch (error) {
    // Storage is switched off: the choices last for this page only.
  }
  root.dataset.bsTheme = theme;
})();
