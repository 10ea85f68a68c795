// The unsaved adjustment: previewed as it changes, and kept through a reload or a new sign-in.

import { draw } from "./charts.js";

const dock = document.querySelector("#draft");
const PREVIEW_DELAY_MS = 200;

if (dock) {
  const preview = dock.querySelector("#preview");
  const fields = [...document.querySelectorAll("[data-draft] [name]:not([name=csrfmiddlewaretoken])")];
  const field = (name) => fields.find((each) => each.name === name);
  const isToggle = (each) => ["radio", "checkbox"].includes(each.type);
  const storageKey = `draft ${dock.dataset.place}`;
  let timer;

  const isEmpty = () => !field("amount").value.trim();

  function store() {
    const values = fields.map((each) => (isToggle(each) ? each.checked : each.value));
    if (isEmpty()) sessionStorage.removeItem(storageKey);
    else sessionStorage.setItem(storageKey, JSON.stringify(values));
  }

  function restore() {
    JSON.parse(sessionStorage.getItem(storageKey) ?? "[]").forEach((value, place) => {
      fields[place][isToggle(fields[place]) ? "checked" : "value"] = value;
    });
    if (!isEmpty()) changed();
  }

  function changed() {
    store();
    dock.hidden = isEmpty();
    dock.querySelector("[data-refusal]").textContent = "";
    clearTimeout(timer);
    timer = setTimeout(() => htmx.trigger(preview, "draft-changed"), PREVIEW_DELAY_MS);
  }

  // The grid is updated cell by cell, so that its focus and scroll position stay.
  function showPreview() {
    const drawn = preview.querySelector("template").content;
    const cells = document.querySelectorAll(".grid td");
    drawn.querySelectorAll(".grid td").forEach((cell, place) => {
      Object.assign(cells[place], { textContent: cell.textContent, className: cell.className });
    });
    draw(document.querySelector(".forecast-chart"), JSON.parse(drawn.querySelector("script").textContent));
  }

  for (const each of fields) each.addEventListener("input", ["reason", "note"].includes(each.name) ? store : changed);
  preview.addEventListener("htmx:afterSwap", showPreview);
  dock.addEventListener("draft-saved", () => sessionStorage.removeItem(storageKey));
  dock.querySelector("#discard").addEventListener("click", () => {
    dock.reset();
    field("amount").value = "";
    changed();
  });
  restore();
}
