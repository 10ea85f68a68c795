// The unsaved adjustment. It is previewed as it changes, and kept from node to node, through a reload and a new sign-in.

import { draw } from "../common/charts.js";
import { fitColumns, revealChanges } from "./columns.js";

const dock = document.querySelector("#draft");
const panel = document.querySelector("#panel");
const chart = document.querySelector(".forecast-chart");
const PREVIEW_DELAY_MS = 120;
const KEPT_FIELDS = ["key", "seen", "firm", "reason", "note", "low", "high", "scenario", "scenario_name"];
const KEPT_BOXES = ["as_scenario"];
const PREVIEWED = ["firm", "reason", "as_scenario", "scenario"];

let edits = [];
let timer;
const undone = [];
const history = [];

const storageKey = () => `draft ${dock.dataset.place}`;
const inDock = (names) => names.map((name) => dock.elements[name]).filter(Boolean);
const targetOf = ({ product, market, where = [] }) => JSON.stringify([product, market, where]);
const isSameCell = (one, other) => targetOf(one) === targetOf(other) && one.first === other.first && one.last === other.last;
const optionFor = (edit) => [...panel.elements.what.options].find(({ value }) => targetOf(JSON.parse(value)) === targetOf(edit));
const isThisPanels = (edit) => edit.panel && edit.unit === dock.dataset.unit && Boolean(optionFor(edit));

/** Each cell has a product, a market, any filters, a first and a last period, and text. No text takes its edit back. */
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
  const fields = Object.fromEntries(KEPT_FIELDS.map((name) => [name, dock.elements[name]?.value]));
  const boxes = Object.fromEntries(inDock(KEPT_BOXES).map(({ name, checked }) => [name, checked]));
  if (edits.length) sessionStorage.setItem(storageKey(), JSON.stringify({ edits, fields, ...boxes }));
  else sessionStorage.removeItem(storageKey());
}

function restore() {
  const stored = JSON.parse(sessionStorage.getItem(storageKey()));
  if (!stored) return;
  // The page was opened to add to a scenario, so an older draft does not turn that off.
  const isForScenario = dock.elements.as_scenario?.checked && (!stored.as_scenario || dock.elements.scenario.value);
  const isKept = (name) => dock.elements[name] && !(isForScenario && name.includes("scenario"));
  for (const name of KEPT_FIELDS.filter(isKept)) dock.elements[name].value = stored.fields[name] ?? "";
  for (const box of inDock(KEPT_BOXES.filter(isKept))) box.checked = Boolean(stored[box.name]);
  edits = stored.edits;
  showInPanel();
  refresh();
}

function nameTheRange() {
  const { range, first, last } = panel.elements;
  if (range.value !== `${first.value} ${last.value}`) range.value = `${first.value} ${last.value}`;
  if (!range.value) range.value = "";
}

function readPanel({ target }) {
  const { what, operation, text, each_period, range, first, last, lock } = panel.elements;
  if (target === range && range.value) [first.value, last.value] = range.value.split(" ");
  if (+first.value > +last.value && target === first) last.value = first.value;
  nameTheRange();
  const edit = {
    panel: true,
    ...JSON.parse(what.value),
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
  panel.elements.what.value = optionFor(edit).value;
  nameTheRange();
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
  draw(chart, JSON.parse(drawn.querySelector("script").textContent));
  fitColumns();
  if (panel?.contains(document.activeElement)) revealChanges();
}

if (dock) {
  panel?.addEventListener("input", readPanel);
  panel?.addEventListener("submit", (event) => {
    event.preventDefault();
    goToSaving();
  });
  dock.addEventListener("input", ({ target }) => (PREVIEWED.includes(target.name) ? refresh() : store()));
  dock.addEventListener("draft-saved", () => {
    sessionStorage.removeItem(storageKey());
    // The page reloads at its top, where it says what was saved.
    window.history.replaceState(null, "", location.pathname + location.search);
    window.history.scrollRestoration = "manual";
  });
  dock.addEventListener("htmx:responseError", ({ detail }) => detail.xhr.status === 409 && askForPreview());
  dock.querySelector("#preview").addEventListener("htmx:afterSwap", showPreview);
  document.addEventListener("click", ({ target }) => {
    if (target.matches("#undo")) undo();
    if (target.matches("#discard")) {
      dock.reset();
      change([]);
      showInPanel();
    }
  });
  // The draft takes its room from the chart.
  new ResizeObserver(() => chart.layout && Plotly.Plots.resize(chart)).observe(chart);
  if (panel) nameTheRange();
  restore();
}
