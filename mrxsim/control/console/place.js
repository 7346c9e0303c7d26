// Where the user is, kept in the address as #view?name=value, so that it can be reloaded or shared.

export function here() {
  const [view, query] = location.hash.slice(1).split("?");
  return { view, params: Object.fromEntries(new URLSearchParams(query)) };
}

export function address(view, params = {}) {
  const given = Object.entries(params).filter(([, value]) => value);
  return `#${view}${given.length ? "?" : ""}${new URLSearchParams(given)}`;
}

/** Note a choice within a view, without drawing the view again. */
export function remember(view, params) {
  if ((here().view || view) === view) history.replaceState(null, "", address(view, params));
}
