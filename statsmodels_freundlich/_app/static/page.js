// Sends what the user does to the server, and puts the HTML that comes back in its place.
//
// The templates say what a control does:
//   data-action="name"    a form or button that changes the work; its fields or data-fields go along
//   data-dialog="name"    opens that dialog
//   data-download="name"  saves that file

import { byId, fill, on } from "./dom.js";
import "./plot.js";
import { openTab, post, request, withProgress } from "./server.js";
import { onRangeDragged, redrawSheet, scrollToRow, showSheet } from "./sheet.js";

const dialog = byId("dialog");
const answer = byId("answer");
let version = null; // of the work that is on the screen
let changes = Promise.resolve();
let latestChange = 0;
let opener = null;
let hasChosenIsotherm = false;

// ---- Changing the work

/** Changes are sent one at a time. From now until its own answer comes, the old one is dimmed. */
function change(what, send) {
  const own = ++latestChange;
  answer.setAttribute("aria-busy", "true");
  changes = changes.then(async () => {
    try {
      await show(await withProgress(what, send()));
    } catch (error) {
      showProblem(error);
      resetMenus();
    }
    if (own === latestChange) showAnswer(own);
  });
}

function act(action, fields = {}) {
  hasChosenIsotherm = "isotherm" in fields;
  const body = JSON.stringify({ ...fields, version });
  change("Reading the sheet…", () => post(`actions/${action}`, body));
}

function upload(kind, content, name) {
  change("Reading the file…", async () => {
    if (content instanceof File) await checkReadable(content);
    return post(`${kind}?name=${encodeURIComponent(name)}`, content);
  });
}

/** Otherwise a folder, or a file that is locked, would look as if the server had stopped. */
async function checkReadable(file) {
  try {
    await (file.size ? file.slice(0, 1) : file).arrayBuffer();
  } catch {
    throw new Error(`${file.name} cannot be read. Choose a file and not a folder, and close it in other programs.`);
  }
}

async function show(state) {
  version = state.version;
  byId("problem").textContent = "";
  dialog.close();
  byId("start").hidden = state.sheet !== null;
  byId("work").hidden = state.sheet === null;
  for (const [id, html] of Object.entries(state.parts)) fill(byId(id), html);
  if (state.sheet) await showSheet(state.sheet);
  restoreFocus();
}

async function showAnswer(own) {
  let html = "";
  try {
    // After a refused change, the answer on the screen still holds, with what was typed into it.
    if (answer.dataset.version !== String(version)) {
      html = await (await withProgress("Fitting…", request(`answer?version=${version}`))).text();
    }
  } catch (error) {
    if (own !== latestChange) return;
    answer.replaceChildren();
    delete answer.dataset.version;
    showProblem(error);
  }
  if (own !== latestChange) return;
  if (html) {
    fill(answer, html);
    answer.dataset.version = version;
    prepareIsothermRows();
    await redrawSheet(); // the fit may have left out more rows
    const firstRow = answer.querySelector(".plot")?.dataset.firstRow;
    if (hasChosenIsotherm && firstRow) await scrollToRow(firstRow).catch(showProblem);
    hasChosenIsotherm = false;
    restoreFocus();
  }
  if (own === latestChange) answer.setAttribute("aria-busy", "false");
}

function showProblem(error) {
  byId(dialog.open ? "dialog-problem" : "problem").textContent = error.message;
}

/** A menu must not go on showing a choice that was refused. */
function resetMenus() {
  for (const option of document.querySelectorAll("#work option")) option.selected = option.defaultSelected;
}

const fieldsOf = (element) => JSON.parse(element.dataset.fields ?? "{}");

on("submit", "form[data-action]", (form, event) => {
  event.preventDefault();
  const data = new FormData(form, event.submitter);
  const fields = fieldsOf(form);
  for (const name of data.keys()) fields[name] = data.getAll(name);
  act(event.submitter?.dataset.action ?? form.dataset.action, fields);
});
on("change", "[data-at-once]", (control) => control.form.requestSubmit());
on("click", "[data-action]:not(form, [type=submit])", (button) => {
  opener = dialog.open ? opener : button.id;
  act(button.dataset.action, fieldsOf(button));
});
on("click", "[data-tick]", (button) => {
  for (const box of button.form.querySelectorAll(".ticks input")) box.checked = button.dataset.tick === "all";
});
document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || dialog.open || event.target.matches("input, textarea")) return;
  const key = event.key.toLowerCase();
  if (key === "y" || (key === "z" && event.shiftKey)) byId("redo")?.click();
  else if (key === "z") byId("undo")?.click();
});

// ---- Opening a file, pasted cells or a recipe

function openFile(file) {
  if (file) upload(file.name.toLowerCase().endsWith(".toml") ? "recipe" : "file", file, file.name);
}

on("click", "[data-pick]", (button) => byId(button.dataset.pick).click());
on("change", "input[type=file]", (input) => {
  const [file] = input.files;
  if (file) upload(input.dataset.kind, file, file.name);
  input.value = "";
});
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  openFile(event.dataTransfer.files[0]);
});
document.addEventListener("paste", (event) => {
  if (event.target.matches?.("input")) return;
  const text = event.clipboardData.getData("text/plain");
  if (text.trim().includes("\n")) {
    event.preventDefault();
    upload("file", text, "pasted.txt");
  } else {
    openFile(event.clipboardData.files[0]);
  }
});
on("submit", "form[data-paste]", (form, event) => {
  event.preventDefault();
  upload("file", form.elements.cells.value, "pasted.txt");
});

// ---- Dialogs

async function openDialog(name, fields) {
  dialog.setAttribute("aria-busy", "true");
  try {
    await changes;
    const response = await withProgress("Working…", request(`dialogs/${name}?${new URLSearchParams(fields)}`));
    byId("dialog-content").innerHTML = await response.text();
    byId("dialog-problem").textContent = "";
    if (!dialog.open) dialog.showModal();
    dialog.querySelector("[autofocus]")?.focus();
  } catch (error) {
    showProblem(error);
  } finally {
    dialog.setAttribute("aria-busy", "false");
  }
}

/** The control that was used may have been drawn anew, so it is found again by its id. */
function restoreFocus() {
  const isLost = document.activeElement === document.body || dialog.contains(document.activeElement);
  if (opener && isLost && !dialog.open) byId(opener)?.focus({ preventScroll: true });
}

on("click", "[data-dialog]", (button) => {
  if (!dialog.open) opener = button.id;
  openDialog(button.dataset.dialog, fieldsOf(button));
});
on("change", "[data-reopen]", (select) => {
  openDialog(select.dataset.reopen, { ...fieldsOf(select), [select.name]: select.value });
});
on("click", "#dialog-close", () => dialog.close());
dialog.addEventListener("mousedown", (event) => {
  const box = dialog.getBoundingClientRect();
  const { clientX: x, clientY: y } = event;
  if (event.target === dialog && (x < box.left || x > box.right || y < box.top || y > box.bottom)) dialog.close();
});
onRangeDragged((range) => openDialog("table", { range }));

// ---- The answer

function prepareIsothermRows() {
  const shown = answer.querySelector("[data-shown-isotherm]")?.dataset.shownIsotherm;
  for (const row of answer.querySelectorAll("tr[data-isotherm]")) {
    if (row.dataset.isotherm === shown) row.setAttribute("aria-current", "true");
  }
}

on("click", "tr[data-isotherm]", (row) => {
  act("view", { isotherm: row.dataset.isotherm });
  byId("result").scrollTo({ top: 0 });
});

// A folded section is worked out only when it is opened.
async function loadSection(fold) {
  const content = fold.querySelector(".fr");
  if (!fold.open || content.dataset.asked) return;
  content.dataset.asked = "yes";
  try {
    const response = await withProgress("Working…", request(`sections/${fold.dataset.section}`));
    content.innerHTML = await response.text();
  } catch (error) {
    content.textContent = error.message;
  }
}
answer.addEventListener("toggle", (event) => event.target.dataset.section && loadSection(event.target), true);

on("click", "[data-show-row]", async (button) => {
  await changes; // the row may be on another sheet, which is being opened
  scrollToRow(button.dataset.showRow).catch(showProblem);
});

// ---- Taking the result away

on("click", "[data-download]", async (button) => {
  const label = button.querySelector("small");
  const about = label.textContent;
  button.disabled = true;
  label.textContent = "Preparing…";
  try {
    const file = await (await request(`downloads/${button.dataset.download}`)).blob();
    const link = document.createElement("a");
    link.href = URL.createObjectURL(file);
    link.download = button.dataset.name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  } catch (error) {
    showProblem(error);
  } finally {
    button.disabled = false;
    label.textContent = about;
    button.focus();
  }
});
on("click", "[data-copy]", async (button) => {
  await navigator.clipboard.writeText(byId(button.dataset.copy).textContent);
  button.textContent = "Copied";
});

change("Starting…", openTab);
