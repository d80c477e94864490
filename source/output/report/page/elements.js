// Elements, numbers and tables. All text goes in through textContent, so no name is ever markup.

const byId = id => document.getElementById(id);

function add(parent, tag, text, attributes = {}) {
  const isDrawing = tag === "svg" || parent instanceof SVGElement;
  const child = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag)
                          : document.createElement(tag);
  if (text !== undefined) child.textContent = text;
  // After Back, a browser would give these their last values, and the pictures their first.
  if (tag === "select" || tag === "input") child.setAttribute("autocomplete", "off");
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  return parent.appendChild(child);
}

function formatNumber(value, digits = 3) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const text = size >= 1e9 || (size > 0 && size < 1e-4) ? Number(value.toPrecision(digits)).toExponential()
             : size >= 10 ** digits ? Math.round(value).toLocaleString("en-US")
             : String(Number(value.toPrecision(digits)));
  return text.replace(/^-/, "−");
}

function plural(n, word) { return `${formatNumber(n)} ${word}${n === 1 ? "" : "s"}`; }

// What stands in the last brackets of a label such as "Time (ms)", with a space before it.
function unitIn(label) { return label.match(/\(([^()]+)\)$/)?.[1].replace(/^/, " ").replace("^2", "²") ?? ""; }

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

function rangeOf(all) {
  const values = all.filter(Number.isFinite);
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  if (low > high) return [0, 1];
  return high - low > 1e-9 * (1 + Math.abs(low)) ? [low, high] : [low - 0.5, low + 0.5];
}

// Only sentences wrap. A table that is too wide or too long scrolls.
function table(parent, header, rows) {
  const grid = add(add(parent, "div", undefined, { class: "scrolls", tabindex: 0 }), "table");
  [header, ...rows].forEach((cells, r) => {
    const row = add(grid, "tr");
    for (const text of cells) add(row, r ? "td" : "th", text, /\S+ \S+ \S+ \S/.test(text) || !r ? { class: "prose" } : {});
  });
  return grid;
}

function note(parent, text) { return add(parent, "p", text, { class: "note" }); }

function noteLeftOut(parent, n, what, file) {
  if (n > 0) note(parent, `This page leaves out ${plural(n, `further ${what}`)}; see ${file}.`);
}

function card(title, isWide = false) {
  const section = add(byId("cards"), "section", undefined, { class: isWide ? "wide" : "" });
  add(section, "h2", title);
  return section;
}

function addParagraphs(title, lines) {
  if (!lines.length) return;
  const section = card(title, true);
  for (const line of lines) add(section, "p", line);
}

function button(parent, text, action) {
  const element = add(parent, "button", text);
  element.onclick = action;
  return element;
}

function chooser(parent, label, options, action) {
  const select = add(parent, "select", undefined, { "aria-label": label });
  for (const option of options) add(select, "option", option);
  select.onchange = () => action(select.selectedIndex);
  return select;
}

function saveSvg(svg, name) {
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").toLowerCase()}.svg`;
  link.click();
}
