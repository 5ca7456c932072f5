// The sheet. Only the rows in view are fetched and drawn, so its length does not matter.

import { byId, fill, on } from "./dom.js";
import { request } from "./server.js";

const ROW_HEIGHT = 24; // as in page.css
const HEAD_ROWS = 2;
const TALLEST = 8e6; // browsers cannot scroll much further than this many pixels

const scroller = byId("sheet");
let sheet = { key: null, lines: 0 };
let firstColumn = 0;
let drawing = null; // the promise of the drawing that is under way
let outdated = false;
let drawnHtml = "";

/** Show a sheet, or the same one after a change. */
export function showSheet(next) {
  const height = Math.min(TALLEST, (next.lines + HEAD_ROWS + 1) * ROW_HEIGHT);
  byId("sheet-height").style.height = `${height}px`;
  if (next.key !== sheet.key) {
    scroller.scrollTo(0, 0);
    firstColumn = 0;
  }
  sheet = next;
  return draw();
}

export { draw as redrawSheet };

export async function scrollToRow(row) {
  const { line } = await (await request(`line?row=${row}`)).json();
  const { first, count, last } = linesInView();
  if (line < first || line >= first + count) {
    const share = Math.max(0, line - 3) / last;
    scroller.scrollTop = share * (scroller.scrollHeight - scroller.clientHeight);
    await draw();
  }
}

function linesInView() {
  const count = Math.max(1, Math.floor(scroller.clientHeight / ROW_HEIGHT) - HEAD_ROWS);
  const last = Math.max(0, sheet.lines - count);
  const share = scroller.scrollTop / Math.max(1, scroller.scrollHeight - scroller.clientHeight);
  return { first: Math.round(Math.min(1, share) * last), count, last };
}

/** One request is under way at a time. The promise is kept once the last position is drawn. */
function draw() {
  if (sheet.key === null) return Promise.resolve();
  outdated = true;
  drawing ??= drawUntilCurrent();
  return drawing;
}

async function drawUntilCurrent() {
  try {
    while (outdated) {
      outdated = false;
      const { first, count } = linesInView();
      const response = await request(`sheet?first=${first}&count=${count}&column=${firstColumn}`);
      const html = await response.text();
      // A click is lost if its button is drawn anew while the mouse is down.
      if (html !== drawnHtml) fill(byId("sheet-window"), html);
      drawnHtml = html;
    }
  } catch (error) {
    byId("problem").textContent = error.message;
  } finally {
    drawing = null;
  }
}

let drawnTop = 0;
scroller.addEventListener("scroll", () => {
  if (scroller.scrollTop !== drawnTop) draw();
  drawnTop = scroller.scrollTop;
});
new ResizeObserver(draw).observe(scroller);

on("click", "[data-first-column]", (button) => {
  firstColumn = Number(button.dataset.firstColumn);
  scroller.scrollLeft = 0;
  draw();
});

/** Call `choose` with a range such as "A4:E9" when the user drags over cells. */
export function onRangeDragged(choose) {
  let start = null;
  const placeOf = (cell) => ({
    row: Number(cell.parentElement.dataset.row),
    index: cell.cellIndex,
    letter: cell.dataset.letter,
  });
  const cornersTo = (cell) => {
    const end = placeOf(cell);
    const [left, right] = start.index <= end.index ? [start, end] : [end, start];
    return { left, right, top: Math.min(start.row, end.row), bottom: Math.max(start.row, end.row) };
  };
  const highlight = (isChosen) => {
    for (const cell of scroller.querySelectorAll("td[data-letter]")) {
      cell.classList.toggle("chosen", isChosen(placeOf(cell)));
    }
  };

  on("mousedown", "td[data-letter]", (cell, event) => {
    if (event.button === 0) start = placeOf(cell);
  });
  on("mouseover", "td[data-letter]", (cell) => {
    if (!start) return;
    const { left, right, top, bottom } = cornersTo(cell);
    highlight(({ row, index }) => row >= top && row <= bottom && index >= left.index && index <= right.index);
  });
  document.addEventListener("mouseup", (event) => {
    const cell = event.target.closest?.("td[data-letter]");
    if (start && cell) {
      const { left, right, top, bottom } = cornersTo(cell);
      if (top < bottom && left.index < right.index) choose(`${left.letter}${top}:${right.letter}${bottom}`);
    }
    if (start) highlight(() => false);
    start = null;
  });
}
