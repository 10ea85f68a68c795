// The unsaved adjustment. It is previewed as it changes, and kept from node to node, through a reload and a new sign-in.

import { draw } from "../common/charts.js";

const dock = document.querySelector("#draft");
const panel = document.querySelector("#panel");
const PREVIEW_DELAY_MS = 120;
const KEPT_FIELDS = ["key", "seen", "reason", "note", "low", "high", "scenario", "scenario_name"];
const KEPT_BOXES = ["firm", "as_scenario"];
const PREVIEWED = ["firm", "reason", "as_scenario", "scenario"];

let edits = [];
let timer;
const undone = [];
const history = [];

const storageKey = () => `draft ${dock.dataset.place}`;
const inDock = (names) => names.map((name) => dock.elements[name]).filter(Boolean);
const isSameCell = (one, other) => ["product", "market", "first", "last"].every((name) => one[name] === other[name]);
const isThisPanels = (edit) =>
  edit.panel && edit.unit === dock.dataset.unit && ["product", "market"].every((name) => edit[name] === +panel?.dataset[name]);

/** Each cell has a product, a market, a first and a last period, and text. No text takes its edit back. */
export function enter(cells) {
  const kept = edits.filter((edit) => edit.operation || !cells.some((cell) => isSameCell(cell, edit)));
  change([...kept, ...cells.filter((cell) => cell.text).map((cell) => ({ ...cell, unit: dock.dataset.unit }))]);
}

export function undo() {
  step(history, undone);
}

export function redo() {
  step(undone, history);
}

export function goToSaving() {
  if (edits.length) dock.elements.reason.focus();
}

function step(from, to) {
  if (!from.length) return;
  to.push(edits);
  edits = from.pop();
  showInPanel();
  refresh();
}

function change(next, { undoable = true } = {}) {
  if (undoable) history.push(edits);
  undone.length = 0;
  edits = next;
  refresh();
}

function refresh() {
  dock.hidden = !edits.length;
  dock.elements.edits.value = JSON.stringify(edits);
  dock.querySelector("[data-refusal]").textContent = "";
  store();
  clearTimeout(timer);
  timer = setTimeout(askForPreview, PREVIEW_DELAY_MS);
}

function askForPreview() {
  htmx.trigger("#preview", "draft-changed");
}

function store() {
  const fields = Object.fromEntries(inDock(KEPT_FIELDS).map(({ name, value }) => [name, value]));
  const boxes = Object.fromEntries(inDock(KEPT_BOXES).map(({ name, checked }) => [name, checked]));
  if (edits.length) sessionStorage.setItem(storageKey(), JSON.stringify({ edits, fields, ...boxes }));
  else sessionStorage.removeItem(storageKey());
}

function restore() {
  const stored = JSON.parse(sessionStorage.getItem(storageKey()));
  if (!stored) return;
  // The page was opened to add to a scenario, so an older draft does not turn that off.
  const isForScenario = dock.elements.as_scenario?.checked && (!stored.as_scenario || dock.elements.scenario.value);
  const isKept = ({ name }) => !(isForScenario && name.includes("scenario"));
  for (const field of inDock(KEPT_FIELDS).filter(isKept)) field.value = stored.fields[field.name] ?? "";
  for (const box of inDock(KEPT_BOXES).filter(isKept)) box.checked = Boolean(stored[box.name]);
  edits = stored.edits;
  showInPanel();
  refresh();
}

function readPanel() {
  const { operation, text, each_period, first, last, lock } = panel.elements;
  if (+first.value > +last.value && document.activeElement === first) last.value = first.value;
  const edit = {
    panel: true,
    product: +panel.dataset.product,
    market: +panel.dataset.market,
    first: +first.value,
    last: +last.value,
    operation: operation.value,
    text: text.value.trim(),
    unit: dock.dataset.unit,
    each_period: Boolean(each_period.value),
    lock: lock.checked,
  };
  const place = edits.findIndex(isThisPanels);
  if (place < 0 && !edit.text) return;
  change(edits.toSpliced(place < 0 ? edits.length : place, 1, ...(edit.text ? [edit] : [])), { undoable: place < 0 });
}

function showInPanel() {
  if (!panel) return;
  const edit = edits.find(isThisPanels);
  panel.elements.text.value = edit?.text ?? "";
  if (!edit) return;
  for (const name of ["operation", "first", "last"]) panel.elements[name].value = edit[name];
  panel.elements.each_period.value = edit.each_period ? "yes" : "";
  panel.elements.lock.checked = edit.lock;
}

// The grid is updated cell by cell, so that its focus, selection and scroll position stay.
function showPreview() {
  const drawn = dock.querySelector("#preview template").content;
  const rows = new Map([...drawn.querySelectorAll("tr")].map((row) => [row.dataset.key, row.cells]));
  for (const row of document.querySelectorAll(".grid [data-key]")) {
    row.querySelectorAll("td").forEach((cell, place) => {
      const fresh = rows.get(row.dataset.key)?.[place];
      if (fresh && !cell.querySelector("input")) Object.assign(cell, { textContent: fresh.textContent, className: fresh.className });
    });
  }
  draw(document.querySelector(".forecast-chart"), JSON.parse(drawn.querySelector("script").textContent));
}

if (dock) {
  panel?.addEventListener("input", readPanel);
  panel?.addEventListener("submit", (event) => {
    event.preventDefault();
    goToSaving();
  });
  dock.addEventListener("input", ({ target }) => (PREVIEWED.includes(target.name) ? refresh() : store()));
  dock.addEventListener("draft-saved", () => sessionStorage.removeItem(storageKey()));
  dock.addEventListener("htmx:responseError", ({ detail }) => detail.xhr.status === 409 && askForPreview());
  dock.querySelector("#preview").addEventListener("htmx:afterSwap", showPreview);
  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-make-firm]")) dock.elements.firm.click();
    if (target.matches("#undo")) undo();
    if (target.matches("#discard")) {
      dock.reset();
      change([]);
      showInPanel();
    }
  });
  restore();
}
