// Requests to the program that serves this page, and the sign that one is taking long.

const QUIET_MILLISECONDS = 300;
const STOPPED =
  "The program behind this page has stopped. Run 'freundlich app' again, and use the page that it opens.";

let tab = null;
const waits = new Set();

/** Ask for something of this tab. A refusal is thrown as an Error with the server's message. */
export async function request(path, options = {}) {
  let response;
  try {
    response = await fetch(tab ? `tabs/${tab}/${path}` : path, options);
  } catch {
    throw new Error(STOPPED);
  }
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function post(path, body) {
  return (await request(path, { method: "POST", body })).json();
}

/** Start a tab. After a reload, and in a duplicated tab, it begins as a copy of the earlier one. */
export async function openTab() {
  const opened = await post("tabs", JSON.stringify({ copy: sessionStorage.getItem("tab") }));
  tab = opened.tab;
  sessionStorage.setItem("tab", tab);
  addEventListener("pagehide", () => navigator.sendBeacon(`tabs/${tab}/close`));
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  return opened;
}

/** Wait for `work`, and say what is going on if that takes more than a moment. */
export async function withProgress(what, work) {
  const wait = { what, since: performance.now() };
  waits.add(wait);
  const timer = setInterval(showProgress, QUIET_MILLISECONDS);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    waits.delete(wait);
    showProgress();
  }
}

function showProgress() {
  const [oldest] = waits;
  const box = document.getElementById("progress");
  box.hidden = !oldest;
  if (oldest) {
    const seconds = Math.floor((performance.now() - oldest.since) / 1000);
    box.querySelector("span").textContent = seconds < 2 ? oldest.what : `${oldest.what} ${seconds} s`;
  }
}
