// What Schedule does in the browser.
window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.schedule = {
  inspectUnit(click, card) {
    const unit = click?.points[0]?.customdata;
    if (!Number.isInteger(unit)) return window.dash_clientside.no_update;
    document.getElementById(card).scrollIntoView({ block: "start" });
    return unit;
  },
};
