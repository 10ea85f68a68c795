// Sizes the grid's columns so that a whole number of them lies between the fixed ones, and no figure is cut off.

const grid = document.querySelector(".grid");
const scroller = grid?.parentElement;
const headers = [...(grid?.tHead.rows[0].cells ?? [])];
const pagers = [...document.querySelectorAll("[data-scrolls]")];
const rowsBelow = document.querySelector("#rows-below");
const widthOf = (cell) => cell.getBoundingClientRect().width;
const set = (name, pixels) => scroller.style.setProperty(name, `${pixels}px`);
const isFixed = (cell) => getComputedStyle(cell).right !== "auto";

// The part of the grid that scrolls, and the width of each of its columns.
let room = 0;
let width = 0;

export function fitColumns() {
  const scrolled = width ? Math.round(scroller.scrollLeft / width) : 0;
  set("--column", 0);
  const [fixed, moving] = [headers.filter(isFixed), headers.slice(1).filter((cell) => !isFixed(cell))];
  let right = 0;
  fixed.reverse().forEach((cell, place) => {
    set(`--right-${place + 1}`, right);
    right += Math.floor(widthOf(cell)); // or the months show through the seams
  });
  room = scroller.clientWidth - widthOf(headers[0]) - right;
  const fitting = Math.floor(room / Math.max(...moving.map(widthOf)));
  width = room / Math.min(Math.max(fitting, 1), moving.length);
  set("--column", width);
  set("--left", widthOf(headers[0]));
  set("--right", right);
  scroller.scrollLeft = scrolled * width;
  showPagers();
}

/** Scrolls the grid, and not the page, to the first cell that the draft moves. */
export function revealChanges() {
  const changed = [...(grid.querySelector("td.changed")?.parentElement.querySelectorAll(".changed") ?? [])].slice(0, 3);
  if (!changed.length) return;
  const [start, end] = [(changed[0].cellIndex - 1) * width, (changed[0].cellIndex - 1 + changed.length) * width];
  if (start < scroller.scrollLeft - 1 || end > scroller.scrollLeft + room + 1) scroller.scrollLeft = start;
  const { offsetTop, offsetHeight } = changed[0].parentElement;
  const top = offsetTop - grid.tHead.offsetHeight;
  if (top < scroller.scrollTop || offsetTop + 2 * offsetHeight > scroller.scrollTop + scroller.clientHeight) scroller.scrollTop = top;
}

function showPagers() {
  const { scrollLeft, scrollWidth, clientWidth } = scroller;
  pagers[0].disabled = scrollLeft < 2;
  pagers[1].disabled = scrollLeft > scrollWidth - clientWidth - 2;
  const edge = grid.querySelector(".total th")?.getBoundingClientRect().top ?? Infinity;
  const hidden = [...grid.querySelectorAll(".children tr")].filter((row) => row.getBoundingClientRect().bottom > edge + 4).length;
  Object.assign(rowsBelow, { hidden: !hidden, textContent: `${hidden} more ${hidden === 1 ? "row" : "rows"} below` });
}

if (grid) {
  fitColumns();
  new ResizeObserver(fitColumns).observe(scroller.parentElement);
  scroller.addEventListener("scroll", showPagers);
  rowsBelow.addEventListener("click", () => (scroller.scrollTop += scroller.clientHeight - 100));
  for (const pager of pagers) pager.addEventListener("click", () => (scroller.scrollLeft += pager.dataset.scrolls * room));
}
