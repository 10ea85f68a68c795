// Opens a thread in the side panel, and suggests members' names after an @.

const panel = document.querySelector("#thread-panel");
const place = panel.querySelector("[data-thread-place]");
const MOST_SUGGESTED = 8;
const unsent = new Map(); // by thread, so that closing the panel loses no typing
let opener = null;

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-thread]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  opener = link; // a renewed proposal has the address of the first
  place.textContent = "Loading…";
  panel.querySelector("[data-refusal]").textContent = "";
  if (!panel.open) panel.showModal();
  htmx.trigger(panel, "htmx:abort");
  htmx.ajax("GET", link.href, { source: panel, target: place, swap: "innerHTML" });
});

panel.addEventListener("mousedown", ({ target }) => target === panel && panel.close());
// The numbers may be on this very page.
panel.addEventListener("click", ({ target }) => target.closest("a:not([data-thread])") && panel.close());
panel.addEventListener("htmx:afterRequest", ({ target, detail }) => {
  if (target === panel && !detail.successful) place.textContent = "";
});
// The page beneath has keys of its own, and may take what is pasted.
for (const name of ["keydown", "paste", "copy"]) panel.addEventListener(name, (event) => event.stopPropagation());

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const form = detail.requestConfig.elt;
  if (form.matches(".writing") && !detail.isError) unsent.delete(form.closest(".thread").dataset.address);
});

htmx.onLoad((loaded) => {
  for (const thread of loaded.matches(".thread") ? [loaded] : loaded.querySelectorAll(".thread")) setUp(thread);
});
for (const thread of document.querySelectorAll(".thread")) setUp(thread);

function setUp(thread) {
  if ("ready" in thread.dataset) return;
  thread.dataset.ready = "";
  const { address, count, label } = thread.dataset;
  for (const link of document.querySelectorAll("a.comments")) {
    if (link !== opener && link.getAttribute("href") !== address) continue;
    link.textContent = label;
    link.classList.toggle("some", count > 0);
  }
  const box = thread.querySelector("textarea");
  box.value ||= unsent.get(address) ?? "";
  box.addEventListener("input", () => unsent.set(address, box.value));
  suggestNames(box, [...thread.querySelectorAll("[data-name]")]);
  // On a phone, the keyboard would cover what there is to read.
  if (matchMedia("(pointer: fine)").matches) box.focus();
}

function suggestNames(box, buttons) {
  let chosen = 0;
  const shown = () => buttons.filter((button) => !button.hidden);
  const typed = () => box.value.slice(0, box.selectionStart).match(/(?<![\p{L}\p{N}_@])@([\p{L}\p{N}_.@+-]*)$/u)?.[1];
  const mark = () => shown().forEach((button, number) => button.classList.toggle("chosen", number === chosen));

  function offer() {
    const start = typed();
    const begins = (name) => start !== undefined && plain(name).startsWith(plain(start));
    const fitting = buttons.filter(({ dataset: { name } }) => begins(name) || name.split(/[._-]/).some(begins));
    for (const button of buttons) button.hidden = !fitting.slice(0, MOST_SUGGESTED).includes(button);
    // Enter after a whole name must not turn it into a longer one.
    const rank = (test) => shown().findIndex((button) => test(button.dataset.name));
    chosen = [rank((name) => plain(name) === plain(start)), rank(begins)].find((each) => each >= 0) ?? 0;
    mark();
  }

  function take(button) {
    const start = typed() ?? "";
    box.setRangeText(`${button.dataset.name} `, box.selectionStart - start.length, box.selectionStart, "end");
    box.focus();
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }

  for (const name of ["input", "click"]) box.addEventListener(name, () => offer());
  box.addEventListener("keyup", ({ key }) => ["ArrowLeft", "ArrowRight", "Home", "End"].includes(key) && offer());
  for (const button of buttons) button.addEventListener("click", () => take(button));
  box.addEventListener("keydown", (event) => {
    const { key } = event;
    const count = shown().length;
    if (key === "Enter" && (event.ctrlKey || event.metaKey)) box.form.requestSubmit();
    else if (!count || event.isComposing) return;
    else if (key === "Enter" || (key === "Tab" && !event.shiftKey)) take(shown()[chosen]);
    else if (key === "Escape") for (const button of buttons) button.hidden = true;
    else if (key === "ArrowDown" || key === "ArrowUp") chosen = (chosen + count + (key === "ArrowUp" ? -1 : 1)) % count;
    else return;
    mark();
    event.preventDefault();
  });
}
