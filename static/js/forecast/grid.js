// The grid's keyboard, mouse and clipboard, as in a spreadsheet. What is typed goes to the draft.

import * as draft from "./draft.js";

const grid = document.querySelector(".grid");
const rows = [...(grid?.querySelectorAll("[data-key]") ?? [])];
const columns = [...(grid?.querySelectorAll("[data-first]") ?? [])];
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

// Places are [row, column]. The selection is the rectangle between these two.
let active = [Math.max(rows.findIndex((row) => row.matches(".total")), 0), 0];
let corner = active;
let editor = null;
let isLeaving = false;

const cellAt = ([row, column]) => (column < columns.length ? rows[row]?.cells[column + 1] : undefined);
const isEditable = (place) => Boolean(cellAt(place)) && "editable" in rows[place[0]].dataset;
const between = (one, other) => Array.from({ length: Math.abs(one - other) + 1 }, (_, step) => Math.min(one, other) + step);
const selection = () => between(active[0], corner[0]).map((row) => between(active[1], corner[1]).map((column) => [row, column]));
const hint = (text) => (document.querySelector("#grid-hint").textContent = text);

function describe([row, column]) {
  const { first, last, days } = columns[column].dataset;
  return { ...JSON.parse(rows[row].dataset.target), first: +first, last: +last, ...(days && { days: days.split(" ").map(Number) }) };
}

function select(place, { extend = false } = {}) {
  if (!cellAt(place)) return;
  cellAt(active).removeAttribute("tabindex");
  for (const cell of grid.querySelectorAll("[aria-selected]")) cell.removeAttribute("aria-selected");
  [active, corner] = [place, extend ? corner : place];
  for (const each of selection().flat()) cellAt(each).setAttribute("aria-selected", "true");
  cellAt(active).tabIndex = 0;
  cellAt(active).focus({ preventScroll: true });
  cellAt(active).scrollIntoView({ block: "nearest", inline: "nearest" });
}

function move([down, across], options) {
  select([active[0] + down, active[1] + across], options);
}

/** Takes pairs of a place and its text. */
function enter(entries) {
  const allowed = entries.filter(([place]) => isEditable(place));
  const left = entries.length - allowed.length;
  if (left) hint(`${left === 1 ? "That cell" : `${left} of those cells`} cannot be edited. White cells can.`);
  for (const [place, text] of allowed) if (text) Object.assign(cellAt(place), { textContent: text, className: "changed" });
  if (allowed.length) draft.enter(allowed.map(([place, text]) => ({ ...describe(place), text, scale: +grid.dataset.scale })));
}

function startEditing(text) {
  if (!isEditable(active)) return hint("That cell cannot be edited. White cells can.");
  const cell = cellAt(active);
  editor = Object.assign(document.createElement("input"), { value: text ?? cell.textContent, ariaLabel: "New value" });
  editor.dataset.shown = cell.textContent;
  editor.dataset.typedOver = text === undefined ? "" : "yes";
  editor.addEventListener("blur", () => stopEditing([active]));
  // A plain number is in the grid's scale, and says so while it is typed.
  const showScale = () => (cell.dataset.suffix = /\d\s*$/.test(editor.value) ? grid.dataset.suffix : "");
  editor.addEventListener("input", showScale);
  showScale();
  cell.append(editor);
  editor.focus();
}

function stopEditing(places) {
  if (!editor) return;
  const field = editor;
  editor = null;
  cellAt(active).focus({ preventScroll: true });
  field.remove();
  const text = field.value.trim();
  if (field.dataset.typedOver || text !== field.dataset.shown) enter(places.map((place) => [place, text]));
}

function explain() {
  if (!grid.dataset.explain || !rows[active[0]].dataset.target) return hint("Choose a forecast cell to explain.");
  const url = new URL(grid.dataset.explain, location);
  for (const [name, value] of Object.entries(describe(active))) for (const each of [value].flat()) url.searchParams.append(name, each);
  htmx.ajax("GET", url.href, { target: "#cell > div", source: grid });
}

/** Does what the key asks while a cell is being edited, and says whether it did. */
function keyInEditor({ key, shiftKey, ctrlKey, metaKey }) {
  const back = shiftKey ? -1 : 1;
  if (key === "Escape") stopEditing([]);
  else if (key === "Enter" && (ctrlKey || metaKey)) stopEditing(selection().flat());
  else {
    const step = { Enter: [back, 0], Tab: [0, back] }[key] ?? (editor.dataset.typedOver && STEPS[key]);
    if (!step) return false;
    stopEditing([active]);
    move(step);
  }
  return true;
}

function keyInGrid({ key, shiftKey, ctrlKey, metaKey, altKey }) {
  const back = shiftKey ? -1 : 1;
  const wasLeaving = isLeaving;
  isLeaving = key === "Escape" || (key === "Shift" && wasLeaving);
  if ((ctrlKey || metaKey) && !altKey) {
    const command = { z: shiftKey ? draft.redo : draft.undo, y: draft.redo, s: draft.goToSaving }[key.toLowerCase()];
    if (key === "Enter") rows[active[0]].querySelector("a")?.click();
    command?.();
    return Boolean(command);
  }
  if (STEPS[key]) move(STEPS[key], { extend: shiftKey });
  else if (key === "Tab" && !wasLeaving && cellAt([active[0], active[1] + back])) move([0, back]);
  else if (key === "Home" || key === "End") select([active[0], key === "Home" ? 0 : columns.length - 1], { extend: shiftKey });
  else if (key === "?" || (key === "Enter" && !isEditable(active))) explain();
  else if (key === "Enter" || key === "F2") startEditing();
  else if (key === "Delete" || key === "Backspace") enter(selection().flat().map((place) => [place, ""]));
  else if (key === "Escape") select(active);
  else if (key.length === 1 && key !== " ") startEditing(key);
  else return false;
  return true;
}

function paste(text) {
  const lines = text.replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  const [top, left] = selection()[0][0];
  const entries =
    lines.flat().length === 1
      ? selection().flat().map((place) => [place, lines[0][0]])
      : lines.flatMap((line, down) => line.map((cell, across) => [[top + down, left + across], cell]));
  // A range that goes to Excel and back must not lock what nobody changed, nor spill into the total.
  const spills = ([, column]) => column === columns.length - 1 && left < column;
  enter(entries.filter(([place, cell]) => cell && cell !== cellAt(place)?.textContent && !spills(place)));
}

function placeOf({ target }) {
  const cell = target.closest("[data-key] td");
  return cell && target !== editor ? [rows.indexOf(cell.parentElement), cell.cellIndex - 1] : null;
}

if (grid) {
  const hasFocus = () => document.activeElement === cellAt(active);
  cellAt(active).tabIndex = 0;
  grid.addEventListener("keydown", (event) => {
    if (editor ? keyInEditor(event) : hasFocus() && keyInGrid(event)) event.preventDefault();
  });
  grid.addEventListener("mousedown", (event) => {
    if (!placeOf(event)) return;
    event.preventDefault();
    stopEditing([active]);
    select(placeOf(event), { extend: event.shiftKey });
  });
  grid.addEventListener("mouseover", (event) => {
    if (event.buttons === 1 && hasFocus() && placeOf(event)) select(placeOf(event), { extend: true });
  });
  grid.addEventListener("dblclick", (event) => placeOf(event) && (isEditable(active) ? startEditing() : explain()));
  document.addEventListener("copy", (event) => {
    if (!hasFocus()) return;
    const text = selection().map((line) => line.map((place) => cellAt(place).textContent).join("\t"));
    event.clipboardData.setData("text/plain", text.join("\n"));
    event.preventDefault();
  });
  document.addEventListener("paste", (event) => {
    if (!hasFocus()) return;
    paste(event.clipboardData.getData("text/plain"));
    event.preventDefault();
  });
  document.querySelector("#explain-cell")?.addEventListener("click", explain);
}
document.querySelector("#cell").addEventListener("htmx:afterSwap", ({ currentTarget }) => currentTarget.open || currentTarget.showModal());
