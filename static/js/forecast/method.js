// Shows only the fields that the chosen method uses.

const form = document.querySelector("#method");
const { method, level, split } = form.elements;

function showWhatApplies() {
  for (const field of form.querySelectorAll("[data-methods]")) {
    field.disabled = field.closest(".field").hidden = !field.dataset.methods.split(" ").includes(method.value);
  }
  if (split) split.closest(".field").hidden = !level.value;
}

form.addEventListener("input", showWhatApplies);
showWhatApplies();

for (const button of document.querySelectorAll("[data-try]")) {
  button.addEventListener("click", () => {
    method.value = button.dataset.try;
    method.dispatchEvent(new Event("input", { bubbles: true }));
    scrollTo({ top: 0, behavior: "smooth" });
  });
}
