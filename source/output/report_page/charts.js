// Line charts and tables. All text goes in through textContent, so no name is ever markup.

const palette = ["#0b66b2", "#d55e00", "#009e73", "#b8579b", "#e69f00", "#4aa8de",
                 "#444444", "#8a6d3b", "#7a5fd0", "#8aa81c", "#d1344a", "#1aa3a3"];

function add(parent, tag, text, attributes = {}) {
  const isDrawing = tag === "svg" || parent instanceof SVGElement;
  const child = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag)
                          : document.createElement(tag);
  if (text !== undefined) child.textContent = text;
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  return parent.appendChild(child);
}

function formatNumber(value, digits = 3) {
  if (value === null || value === undefined) return "–";
  const size = Math.abs(value);
  const text = size >= 1e9 || (size > 0 && size < 1e-4) ? value.toExponential(digits - 1)
             : size >= 10 ** digits ? Math.round(value).toLocaleString("en-US")
             : String(Number(value.toPrecision(digits)));
  return text.replace(/^-/, "−");
}

// The largest of 1, 2 and 5 times a power of ten that does not exceed the value.
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find(factor => factor * power <= value) ?? 1);
}

function ticksBetween(low, high, count, leastStep = 0) {
  const step = Math.max(roundDown(2 * (high - low) / count), leastStep);
  const ticks = [];
  for (let k = Math.ceil(low / step - 1e-9); k * step <= high + 1e-9 * step && ticks.length < 30; ++k)
    ticks.push(k * step);
  return ticks;
}

function rangeOf(values) {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  if (low > high) return [0, 1];
  return high - low > 1e-9 * (1 + Math.abs(low)) ? [low, high] : [low - 0.5, low + 0.5];
}

function lineChart(parent, curves, label, end, { fromZero = false, dots = false } = {}) {
  const [width, height, left, right, top, bottom] = [580, 270, 64, 14, 10, 44];
  const svg = add(parent, "svg", undefined, { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
  let [low, high] = rangeOf(curves.flatMap(curve => curve.points.map(point => point[1])));
  const margin = 0.05 * (high - low);
  [low, high] = [fromZero ? 0 : low - margin, high + margin];
  const x = time => left + (width - left - right) * time / (end || 1);
  const y = value => height - bottom - (height - top - bottom) * (value - low) / (high - low);

  for (const tick of ticksBetween(low, high, 6, fromZero ? 1 : 0)) {
    add(svg, "line", undefined, { x1: left, x2: width - right, y1: y(tick), y2: y(tick), stroke: "#e9ecf0" });
    add(svg, "text", formatNumber(tick, 5), { x: left - 8, y: y(tick) + 4, "text-anchor": "end" });
  }
  for (const tick of ticksBetween(0, end || 1, 8)) {
    add(svg, "line", undefined, { x1: x(tick), x2: x(tick), y1: y(low), y2: y(low) + 5, stroke: "#8892a0" });
    add(svg, "text", formatNumber(tick, 5), { x: x(tick), y: y(low) + 19, "text-anchor": "middle" });
  }
  add(svg, "path", undefined, { d: `M${left},${top}V${y(low)}H${width - right}`, fill: "none", stroke: "#8892a0" });
  add(svg, "text", "Time (ms)", { x: (left + width - right) / 2, y: height - 5, "text-anchor": "middle" });
  add(svg, "text", label, { transform: `translate(14,${(top + y(low)) / 2}) rotate(-90)`, "text-anchor": "middle" });

  curves.forEach((curve, k) => {
    const points = curve.points.map(([time, value]) => `${x(time).toFixed(1)},${y(value).toFixed(1)}`);
    const d = points.map((point, i) => dots ? `M${point}h0` : (i ? "L" : "M") + point).join("");
    add(svg, "path", undefined, { d, fill: "none", stroke: palette[k], "stroke-width": dots ? 4 : 2,
                                  "stroke-linejoin": "round", "stroke-linecap": "round" });
  });
}

function legend(parent, curves) {
  const box = add(parent, "div", undefined, { class: "legend" });
  curves.forEach((curve, k) => {
    const item = add(box, "span");
    add(item, "i").style.background = palette[k];
    item.append(curve.name);
  });
}

function table(parent, header, rows) {
  const grid = add(parent, "table");
  [header, ...rows].forEach((cells, r) => {
    const row = add(grid, "tr");
    for (const text of cells) add(row, r ? "td" : "th", text);
  });
  return grid;
}
