// The grid of drivers' planned values: sending the cells that were changed, moving between them, and pasting.

const form = document.querySelector("#planned");
const draft = form?.querySelector(".draft");
const rows = [...document.querySelectorAll(".planned tr[data-driver]")].map((row) => [...row.querySelectorAll("input")]);
const cells = rows.flat();
let isSaved = false;

function keyOf(cell) {
  const { driver, product, market } = cell.closest("tr").dataset;
  return [driver, Number(product), Number(market), Number(cell.dataset.period)];
}

function placeOf(cell) {
  const row = rows.findIndex((each) => each.includes(cell));
  return [row, rows[row].indexOf(cell)];
}

function refresh() {
  const changed = cells.filter((cell) => cell.classList.toggle("changed", cell.value.trim() !== cell.defaultValue));
  form.elements.edits.value = JSON.stringify(changed.map((cell) => [...keyOf(cell), cell.value]));
  draft.hidden = !changed.length;
  if (changed.length) htmx.trigger("#outcome", "edited");
  else markFault(null);
}

function markFault(key) {
  const wanted = key && JSON.stringify(JSON.parse(key));
  for (const cell of cells) cell.ariaInvalid = JSON.stringify(keyOf(cell)) === wanted ? "true" : null;
}

function move(event) {
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
  if (event.key === "Escape") {
    event.target.value = event.target.defaultValue;
    refresh();
  }
  if (!step) return;
  event.preventDefault();
  const [row, column] = placeOf(event.target);
  rows[row + step]?.[column].focus();
}

function paste(event) {
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  const [top, left] = placeOf(event.target);
  text.split(/\r?\n/).forEach((line, down) =>
    line.split("\t").forEach((value, across) => {
      const cell = rows[top + down]?.[left + across];
      if (cell && value.trim()) cell.value = value.trim();
    }),
  );
  refresh();
}

if (draft) {
  const grid = form.querySelector(".planned");
  grid.addEventListener("input", refresh);
  grid.addEventListener("focusin", ({ target }) => target.select?.());
  grid.addEventListener("keydown", (event) => event.target.matches("input") && move(event));
  grid.addEventListener("paste", paste);
  form.addEventListener("reset", () => setTimeout(refresh));
  form.addEventListener("htmx:afterSwap", () => {
    markFault(form.querySelector("[data-cell]")?.dataset.cell);
    const cell = grid.querySelector("input:focus");
    if (cell) scrollBy(0, Math.max(cell.getBoundingClientRect().bottom + 36 - draft.getBoundingClientRect().top, 0));
  });
  form.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
    isSaved ||= detail.xhr.getResponseHeader("HX-Refresh") === "true";
    if (!isSaved) return;
    // The page comes back at its top, which says how the forecast moved.
    history.replaceState(null, "", location.pathname + location.search);
    scrollTo(0, 0);
  });
  addEventListener("beforeunload", (event) => draft.hidden || isSaved || event.preventDefault());
}
