// Small helpers for the document.

export const byId = (id) => document.getElementById(id);

/** Handle an event on any element that matches, now or later. */
export function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

/** Put in HTML that the server has escaped. The focus, what is being typed, and open folds are kept. */
export function fill(element, html) {
  const focused = element.contains(document.activeElement) ? document.activeElement.id : "";
  const typed = focused && document.activeElement.type === "text" ? document.activeElement.value : null;
  const open = [...element.querySelectorAll("details[open][id]")].map((fold) => fold.id);
  element.innerHTML = html;
  for (const id of open) byId(id)?.setAttribute("open", "");
  const again = focused && byId(focused);
  if (!again) return;
  if (typed !== null) again.value = typed;
  again.focus({ preventScroll: true });
}
