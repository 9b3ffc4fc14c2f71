// Dash's dropdown takes the Tab key through an input that screen readers are told to ignore.
// explore.css hides that input, and the dropdown's own button becomes the stop.
new MutationObserver(() => {
  for (const button of document.querySelectorAll('button.dash-dropdown[tabindex="-1"]')) {
    button.tabIndex = 0;
  }
}).observe(document.body, { childList: true, subtree: true });
