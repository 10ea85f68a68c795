// Draws the figures that the server makes, in the colours of the current theme.

const AXIS = { gridcolor: "--line", zerolinecolor: "--line-strong", linecolor: "--line", automargin: true, fixedrange: true };
const LAYOUT = {
  margin: { l: 8, r: 12, t: 30, b: 8 },
  separators: document.documentElement.dataset.marks,
  paper_bgcolor: "rgba(0,0,0,0)",
  plot_bgcolor: "rgba(0,0,0,0)",
  font: { family: "--font", size: 12, color: "--muted" },
  legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom", traceorder: "normal" },
  hoverlabel: { bgcolor: "--surface", bordercolor: "--line-strong", font: { color: "--ink" } },
};
const COLOUR_KEYS = /color$|^family$/;
const figures = new WeakMap();

function withTokens(value) {
  const style = getComputedStyle(document.documentElement);
  const resolve = (item) => (typeof item === "string" && item.startsWith("--") ? style.getPropertyValue(item).trim() : item);
  return JSON.parse(JSON.stringify(value), (key, item) => {
    if (!COLOUR_KEYS.test(key)) return item;
    return Array.isArray(item) ? item.map(resolve) : resolve(item);
  });
}

export function draw(element, figure) {
  figures.set(element, figure);
  const layout = { ...LAYOUT, ...figure.layout };
  for (const name of Object.keys(layout)) if (/^[xy]axis/.test(name)) layout[name] = { ...AXIS, ...layout[name] };
  Plotly.react(element, withTokens(figure.data), withTokens(layout), { displayModeBar: false, responsive: true });
  if (!element.matches(".linked")) return;
  element.removeAllListeners("plotly_click");
  element.on("plotly_click", ({ points }) => location.assign(points[0].customdata));
}

function drawAll() {
  for (const element of document.querySelectorAll(".chart")) {
    draw(element, figures.get(element) ?? JSON.parse(element.querySelector("script").textContent));
  }
}

drawAll();
document.addEventListener("theme-changed", drawAll);
document.addEventListener("htmx:afterSettle", ({ target }) => target.querySelector?.(".chart") && drawAll());
matchMedia("print").addEventListener("change", () => {
  for (const element of document.querySelectorAll(".chart")) Plotly.relayout(element, { autosize: true });
});
