// The form of the cycle's steps says which date a working day is, and who is chosen.

const form = document.querySelector("#set-steps");
const days = JSON.parse(document.querySelector("#working-days").textContent);

function describe() {
  for (const row of form.querySelectorAll("[role=group]")) {
    const chosen = [...row.querySelectorAll("label:has(:checked)")].map((label) => label.textContent.trim());
    const summary = row.querySelector("summary");
    summary.textContent = chosen.join(", ") || summary.dataset.usual;
    row.querySelector("[data-date]").textContent = days[row.querySelector("[type=number]").value - 1] ?? "";
  }
}

form.addEventListener("input", describe);
describe();
