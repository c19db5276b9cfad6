// Zooming, and naming the place under the pointer. pointer.py describes the data.
"use strict";
const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const svg = document.querySelector("svg");
const { grid, places, labelSets } = data.pointer;
const whole = { width: svg.viewBox.baseVal.width, height: svg.viewBox.baseVal.height };
const view = { x: 0, y: 0, zoom: 1 };
let cells = null;
let pressed = null;
let corner = null;

function show(x, y, zoom) {
  const within = (value, side) => Math.max(0, Math.min(side - side / zoom, value));
  Object.assign(view, { x: within(x, whole.width), y: within(y, whole.height), zoom });
  svg.setAttribute("viewBox", `${view.x} ${view.y} ${whole.width / zoom} ${whole.height / zoom}`);
  svg.classList.toggle("zoomed", zoom > 1);
  if (svg.classList.contains("overview")) svg.style.setProperty("--unit", 1 / zoom);
  element("ground").classList.toggle("sharp", Boolean(grid) && grid.pixel * zoom > 1.5);
}

function zoomBy(factor, at) {
  const zoom = Math.max(1, Math.min(256, view.zoom * factor));
  const { x, y } = at ?? { x: view.x + whole.width / view.zoom / 2, y: view.y + whole.height / view.zoom / 2 };
  const share = view.zoom / zoom;
  show(x - (x - view.x) * share, y - (y - view.y) * share, zoom);
}

function onPage(event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
}

function cellAt({ x, y }) {
  const column = Math.floor((x - grid.origin[0]) / grid.scale);
  const row = Math.floor((y - grid.origin[1]) / grid.scale);
  if (column < 0 || row < 0 || column >= grid.width || row >= grid.height) return null;
  const kind = cells.getUint16(2 * (row * grid.width + column), true);
  const [left, top] = [grid.origin[0] + column * grid.scale, grid.origin[1] + row * grid.scale];
  const name = `c${column}_${row}`;
  const found = {
    copy: name,
    notes: kind ? labelSets[kind] : ["blocked"],
    outline: `M${left} ${top}h${grid.scale}v${grid.scale}h${-grid.scale}z`,
    cell: [column, row],
  };
  return grid.axes ? { ...found, copy: written(metres(found.cell)), also: name } : found;
}

function metres([column, row]) {
  return grid.corner.map((zero, i) => zero + (column + 0.5) * grid.axes[0][i] + (row + 0.5) * grid.axes[1][i]);
}

function written(point) {
  return `(${point.map((value) => Number(value.toFixed(grid.decimals))).join(", ")})`;
}

function rectangle(one, other) {
  if (!grid.axes) return `${one.copy}..${other.copy}`;
  // Half a cell beyond the centres, which rounding might otherwise leave outside.
  const [a, b, half] = [metres(one.cell), metres(other.cell), Math.hypot(...grid.axes[0]) / 2];
  const low = a.map((value, i) => Math.min(value, b[i]) - half);
  const high = a.map((value, i) => Math.max(value, b[i]) + half);
  return `${written(low)}..${written(high)}`;
}

function placeNear({ x, y }, reach) {
  let nearest = null;
  for (const place of places) {
    const gap = Math.hypot(place[0] - x, place[1] - y);
    if (gap < reach) [nearest, reach] = [place, gap];
  }
  if (!nearest) return null;
  const [px, py, name, position, kind] = nearest;
  const r = svg.classList.contains("overview") ? 9 / view.zoom : data.pointer.radius + 4;
  const outline = `M${px - r} ${py}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;
  return { copy: name, also: position, notes: labelSets[kind], outline };
}

function point(event) {
  const at = onPage(event);
  const found = placeNear(at, grid ? 8 / view.zoom : Infinity) ?? (cells && cellAt(at));
  const parts = found ? [found.copy, found.also, found.notes.join(", ")] : [];
  element("pointer").textContent = element("pointer").title = parts.filter(Boolean).join(" · ");
  element("target").setAttribute("d", found ? found.outline : "");
  return found;
}

function pick(event) {
  const found = point(event);
  if (!found) return;
  const second = event.shiftKey && found.cell && corner;
  element("picked").value = second ? rectangle(corner, found) : found.copy;
  if (!second) corner = found.cell ? found : null;
  // Where the clipboard is out of bounds, as in a notebook, the text is left selected.
  element("picked").focus({ preventScroll: true });
  element("picked").select();
  document.execCommand("copy");
}

svg.onpointerdown = (event) => {
  if (event.button) return;
  pressed = { at: onPage(event), x: event.clientX, y: event.clientY, moved: false };
  svg.setPointerCapture(event.pointerId);
};
svg.onpointermove = (event) => {
  if (pressed) pressed.moved ||= Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) > 4;
  if (pressed?.moved) {
    const at = onPage(event);
    show(view.x + pressed.at.x - at.x, view.y + pressed.at.y - at.y, view.zoom);
  }
  point(event);
};
svg.onpointerup = (event) => {
  if (pressed && !pressed.moved) pick(event);
  pressed = null;
};
svg.onpointercancel = () => (pressed = null);
svg.addEventListener("wheel", (event) => {
  // Beside a mission there is more to read, so the wheel alone scrolls.
  if (!event.ctrlKey && !document.body.classList.contains("map-only")) return;
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
  zoomBy(2 ** Math.max(-1, Math.min(1, -pixels / 200)), onPage(event));
  point(event);
}, { passive: false });
element("closer").onclick = () => zoomBy(2);
element("farther").onclick = () => zoomBy(0.5);
document.addEventListener("keydown", (event) => {
  const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
  if (factor && !(event.ctrlKey || event.altKey || event.metaKey)) zoomBy(factor);
});
for (const box of document.querySelectorAll("[data-shows]")) {
  box.onchange = () => {
    for (const layer of svg.querySelectorAll(`[data-layer="${box.dataset.shows}"]`)) {
      layer.classList.toggle("off", !box.checked);
    }
  };
}
show(0, 0, 1);

(async () => {
  if (grid) {
    const packed = new Blob([Uint8Array.from(atob(grid.cells), (byte) => byte.charCodeAt(0))]);
    const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
    cells = new DataView(await new Response(stream).arrayBuffer());
  }
  svg.classList.add("ready");
})();
