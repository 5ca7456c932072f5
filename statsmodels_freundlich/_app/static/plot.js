// Pointing at the tubes in the plot, with the mouse or the keyboard.

import { byId, on } from "./dom.js";

/** Replicates overlap, so the point that is meant is the nearest one, and not the uppermost. */
function nearestTo(event, points) {
  const mouse = new DOMPoint(event.clientX, event.clientY).matrixTransform(points.getScreenCTM().inverse());
  const distance = (point) => {
    const { e: x, f: y } = point.transform.baseVal[0].matrix;
    return Math.hypot(x - mouse.x, y - mouse.y);
  };
  return [...points.children].reduce((best, point) => (distance(point) < distance(best) ? point : best));
}

/** Name the point below the plot, and light up its row in the sheet. */
function pointAt(point) {
  for (const element of document.querySelectorAll(".pointed")) element.classList.remove("pointed");
  const caption = byId("pointed");
  if (caption) caption.textContent = point ? point.getAttribute("aria-label") : caption.dataset.hint;
  point?.classList.add("pointed");
  if (point?.dataset.row) document.querySelector(`tr[data-row="${point.dataset.row}"]`)?.classList.add("pointed");
}

const press = (point) => point.dispatchEvent(new MouseEvent("click", { bubbles: true }));

on("mousemove", ".points", (points, event) => pointAt(nearestTo(event, points)));
on("focusin", ".point", pointAt);
for (const type of ["mouseout", "focusout"]) on(type, ".point", () => pointAt(null));

function clickTheNearest(event) {
  const points = event.target.closest(".points");
  if (points && event.detail > 0) {
    event.stopPropagation();
    press(nearestTo(event, points));
  }
}
byId("answer").addEventListener("click", clickTheNearest);

// The plot is one stop for the Tab key, and the arrow keys go from point to point.
on("keydown", ".point", (point, event) => {
  if (event.key === "Enter" || event.key === " ") {
    press(point);
  } else if (event.key === "ArrowRight" || event.key === "ArrowUp") {
    point.nextElementSibling?.focus();
  } else if (event.key === "ArrowLeft" || event.key === "ArrowDown") {
    point.previousElementSibling?.focus();
  } else {
    return;
  }
  event.preventDefault();
});
