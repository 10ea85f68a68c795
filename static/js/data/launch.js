// Words the launch form's questions for the kind of launch that is chosen.

const form = document.querySelector("#launch");

function ask() {
  const { kind, source, amount, units, code, title } = form.elements;
  const questions = JSON.parse(document.querySelector("#questions").textContent)[kind.value];
  [source, amount].forEach((field, place) => (field.labels[0].textContent = questions[place]));
  units.closest(".field").hidden = kind.value !== "pack";
  for (const field of [code, title]) field.closest(".field").hidden = kind.value === "market";
}

if (form) {
  form.addEventListener("input", ask);
  ask();
}
