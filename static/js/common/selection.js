// The Filter and Views menus.

const EDGE = 12;

// The menus can stand anywhere in a line, so one that would open past the window's edge is moved in.
function keepInView({ target: menu }) {
  if (!menu.matches?.(".selection-tools .menu[open]")) return;
  const panel = menu.querySelector(":scope > div");
  const { left } = menu.getBoundingClientRect();
  panel.style.left = `${Math.min(0, document.documentElement.clientWidth - EDGE - left - panel.offsetWidth)}px`;
}
document.addEventListener("toggle", keepInView, { capture: true });

// A page can change its address after it was drawn.
document.addEventListener("submit", ({ target }) => {
  if (target.matches(".save-view")) target.elements.address.value = location.pathname + location.search;
});

document.addEventListener("click", async ({ target }) => {
  if (!target.matches("[data-copies]")) return;
  const link = new URL(target.dataset.copies, location).href;
  try {
    await navigator.clipboard.writeText(link);
    target.dataset.label ??= target.textContent;
    target.textContent = "Copied";
    setTimeout(() => (target.textContent = target.dataset.label), 2000);
  } catch {
    // Browsers give the clipboard only to secure addresses.
    document.querySelector(".link-to-copy")?.remove();
    const box = Object.assign(document.createElement("input"), { className: "link-to-copy", readOnly: true, value: link, ariaLabel: "The link, to copy" });
    target.closest(".view, .save-view").after(box);
    box.select();
  }
});
