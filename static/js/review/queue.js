// Working through the queue from the keyboard. An action takes the ticked rows, or else the current one.

const rows = [...document.querySelectorAll("[data-entry]")];
const PLACE = `queue ${location.pathname}${location.search}`;
const STEPS = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 };
let current = 0;

const tickOf = (row) => row.querySelector("[type=checkbox]");

function chosen() {
  const ticked = rows.filter((row) => tickOf(row)?.checked);
  return ticked.length ? ticked : [rows[current]];
}

function goTo(place) {
  rows[current].tabIndex = -1;
  rows[current].removeAttribute("aria-current");
  current = Math.max(0, Math.min(place, rows.length - 1));
  rows[current].tabIndex = 0;
  rows[current].setAttribute("aria-current", "true");
  rows[current].focus({ preventScroll: true });
  rows[current].scrollIntoView({ block: "nearest" });
}

function open(dialog) {
  const [first, ...others] = chosen();
  dialog.querySelector("[data-chosen]").textContent = others.length ? `${others.length + 1} rows` : first.dataset.label;
  const { amount, first: period } = dialog.querySelector("form").elements;
  if (amount) [amount.value, period.value] = [others.length ? "" : first.dataset.usual, first.dataset.period];
  dialog.showModal();
  amount?.select();
}

function onKey(event) {
  const { key, target } = event;
  if (target.closest("dialog") && key === "Enter" && target.matches("select")) target.form.querySelector(".primary").click();
  else if (event.ctrlKey || event.metaKey || event.altKey || target.closest("dialog, select, input:not([type=checkbox])")) return;
  else if (STEPS[key]) goTo(current + STEPS[key]);
  else if (key === "x" || (key === " " && target === rows[current])) tickOf(rows[current])?.click();
  else if (key === "Enter" && target === rows[current]) target.querySelector("a").click();
  else {
    const button = [...document.querySelectorAll("[aria-keyshortcuts]")].find((each) => each.ariaKeyShortcuts === key.toLowerCase());
    if (!button || event.repeat) return;
    button.click();
  }
  event.preventDefault();
}

if (rows.length) {
  document.addEventListener("keydown", onKey);
  document.addEventListener("click", ({ target }) => {
    const opener = target.closest("[data-opens]");
    if (opener) open(document.getElementById(opener.dataset.opens));
    if (target.matches("[data-close]")) target.closest("dialog").close();
    if (target.matches("#tick-all")) for (const row of rows) tickOf(row).checked = target.checked;
    if (target.closest("[data-entry]")) goTo(rows.indexOf(target.closest("[data-entry]")));
  });
  document.addEventListener("submit", ({ target }) => {
    if (!target.elements.entries) return;
    target.elements.entries.value = chosen().map((row) => row.dataset.entry).join(",");
    sessionStorage.setItem(PLACE, current);
  });
  goTo(+sessionStorage.getItem(PLACE));
  sessionStorage.removeItem(PLACE);
}
