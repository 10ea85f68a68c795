// What every page does: menus, confirmations, filters, and showing failed requests.

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
  if (target.matches("[data-dismiss]")) target.closest(".notice").hidden = true;
  if (target.matches("[data-closes]")) target.closest("dialog").close();
  if (target.dataset.shows) document.getElementById(target.dataset.shows).showModal();
  if (target.matches("[data-expands]")) target.ariaExpanded = target.ariaExpanded !== "true";
  if (target.matches("[data-switch-theme]")) {
    const { dataset } = document.documentElement;
    dataset.theme = dataset.theme === "dark" ? "light" : "dark";
    localStorage.setItem("theme", dataset.theme);
    document.dispatchEvent(new Event("theme-changed"));
  }
});

// On a phone the navigation scrolls sideways.
const current = document.querySelector(".topbar nav [aria-current]");
if (current) current.parentElement.scrollLeft = current.offsetLeft - innerWidth / 2;

document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") for (const menu of document.querySelectorAll(".menu[open]")) menu.open = false;
});

// A form or button with data-confirm="A question?" is held back until the question is answered, before any other listener hears of it.
let isConfirmed = false;
function askFirst(event) {
  const { target: form, submitter } = event;
  const question = submitter?.dataset.confirm ?? form.dataset.confirm;
  if (!question || isConfirmed) return;
  event.preventDefault();
  event.stopPropagation();
  const dialog = document.querySelector("#confirmation");
  const yes = dialog.querySelector(".primary");
  dialog.querySelector("p").textContent = question;
  yes.textContent = submitter?.textContent.trim() || "Yes";
  yes.onclick = () => {
    dialog.close();
    isConfirmed = true;
    form.requestSubmit(submitter);
    isConfirmed = false;
  };
  dialog.showModal();
}
document.addEventListener("submit", askFirst, { capture: true });

// A control with data-sets="name" keeps its value in the URL, so that the view can be shared.
document.addEventListener("change", ({ target }) => {
  if (target.closest("[data-submits]") && !("stays" in target.dataset)) {
    target.form.ariaBusy = true;
    target.form.requestSubmit();
  }
  if (!target.dataset.sets) return;
  const url = new URL(location);
  url.searchParams.set(target.dataset.sets, target.value);
  url.searchParams.delete("page");
  url.hash = target.dataset.anchor ?? "";
  location.assign(url);
});

addEventListener("pageshow", () => document.querySelector("form[aria-busy]")?.removeAttribute("aria-busy"));

// Signing in again, in any tab, renews the token that a page was made with.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
  if (token && detail.verb !== "get") detail.parameters.csrfmiddlewaretoken = token;
});

// The end of a job reloads the page, unless that would lose typing or a warning.
let hasTyped = false;
document.addEventListener("input", ({ target }) => {
  hasTyped ||= Boolean(target.closest("form[method=post]"));
});
document.addEventListener("htmx:configRequest", ({ target, detail }) => {
  const hasWarning = document.querySelector(".notice.warning:not([hidden]) > [data-dismiss]");
  if (target.matches(".job") && (hasTyped || hasWarning)) detail.parameters.stay = "yes";
});

function showFault(source, message) {
  const inPlace = source.querySelector("[data-refusal]");
  (inPlace ?? document.querySelector("#fault p")).textContent = message;
  if (!inPlace) document.querySelector("#fault").hidden = false;
}

document.addEventListener("htmx:responseError", ({ target, detail: { xhr } }) => {
  const isRefusal = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
  showFault(target, isRefusal ? xhr.responseText : `That failed (error ${xhr.status}). Reload the page and try again.`);
});

document.addEventListener("htmx:sendError", ({ target }) => {
  showFault(target, "The server cannot be reached. Check the connection and try again.");
});

for (const chosen of document.querySelectorAll(".tree [aria-current]")) {
  const tree = chosen.closest(".tree");
  tree.scrollTop = chosen.offsetTop - tree.offsetTop - tree.clientHeight / 2;
}
