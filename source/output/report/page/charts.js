// Charts that zoom, show the values under the pointer, and can be saved.

const palette = ["#0b66b2", "#d55e00", "#009e73", "#b8579b", "#e69f00", "#4aa8de",
                 "#444444", "#8a6d3b", "#7a5fd0", "#8aa81c", "#d1344a", "#1aa3a3"];

const colourOf = k => palette[k % palette.length];

// A curve has a name and points [x, y] or [x, y, spread], by ascending x. A y of null is a gap.
class Chart {
  static letter = 7.3; // The width of one, at most.

  constructor(parent, curves, label, options) {
    const defaults = { xLabel: "Time (ms)", line: true, marks: false, fromZero: false, logX: false, names: null, isWhole: false };
    Object.assign(this, defaults, options, { curves, label });
    this.frame = { width: 580, height: 270, left: 70, right: 16, top: 10, bottom: 44 };
    this.makeRoomForNames();
    const { width, height } = this.frame;
    this.svg = add(parent, "svg", undefined, {
      viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label, class: "chart", tabindex: 0,
      "font-size": 13, "font-family": "system-ui, Helvetica, Arial, sans-serif", fill: "#5b6675" });
    this.addLegend(parent);
    const controls = add(parent, "div", undefined, { class: "controls" });
    this.readout = add(controls, "output", undefined, { class: "readout" });
    this.reset = button(controls, "Zoom out", () => this.show(this.whole));
    button(controls, "Save as SVG", () => saveSvg(this.standalone(), label));
    this.whole = this.range.map(x => this.scaled(x));
    this.show(this.whole);
    this.listen();
    this.svg.onkeydown = event => this.press(event);
  }

  // Names that would run into each other are shortened, and stand upright.
  makeRoomForNames() {
    const longest = Math.max(...(this.names ?? []).map(name => name.length), 0);
    this.namesStand = longest * Chart.letter * (this.names?.length ?? 0) > 450;
    const room = this.namesStand ? Math.min(longest, 22) * Chart.letter : 0;
    this.frame.bottom += room;
    this.frame.height += room;
  }

  scaled(x) { return this.logX ? Math.log10(x) : x; }
  nameOf(x) { return this.names ? this.names[x] : formatNumber(x, 7); }

  pixelOf(x) {
    const { width, left, right } = this.frame;
    return left + (width - left - right) * (this.scaled(x) - this.from) / (this.to - this.from);
  }

  pixelUnder(event) { return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse()); }

  // In the scaled units of from and to.
  placeOf(event) {
    const { width, left, right } = this.frame;
    const pixel = this.pixelUnder(event).x;
    return this.from + (this.to - this.from) * Math.min(Math.max((pixel - left) / (width - left - right), 0), 1);
  }

  addLegend(parent) {
    const box = add(parent, "div", undefined, { class: "legend" });
    if (this.curves.length > palette.length) return note(box, `${this.curves.length} curves. Point at one for its name.`);
    this.curves.forEach((curve, k) => {
      if (!curve.name || !this.line && !this.marks) return;
      const item = add(box, "span");
      add(item, "i").style.background = colourOf(k);
      item.append(curve.name);
    });
  }

  // The points in the range, with the lines to their neighbours cut off at its ends.
  visible(points) {
    const shown = [];
    points.forEach((point, k) => {
      const [before, x] = [points[k - 1], this.scaled(point[0])];
      for (const end of this.line && before && before[1] !== null && point[1] !== null ? [this.from, this.to] : []) {
        const share = (end - this.scaled(before[0])) / (x - this.scaled(before[0]));
        if (share > 0 && share < 1)
          shown.push(Object.assign([this.logX ? 10 ** end : end, before[1] + share * (point[1] - before[1])], { isCut: true }));
      }
      if (x >= this.from && x <= this.to) shown.push(point);
    });
    return shown;
  }

  xTicks() {
    if (this.names) return [...this.names.keys()].filter(k => k >= this.from && k <= this.to);
    if (!this.logX) return ticksBetween(this.from, this.to, 7, this.isWhole ? 1 : 0);
    if (this.to - this.from < 1) return ticksBetween(10 ** this.from, 10 ** this.to, 5);
    const powers = ticksBetween(Math.floor(this.from), Math.ceil(this.to), 8, 1);
    return powers.flatMap(power => (this.to - this.from < 2.6 ? [1, 2, 5] : [1]).map(factor => factor * 10 ** power))
      .filter(x => this.scaled(x) >= this.from && this.scaled(x) <= this.to);
  }

  drawAxes(low, high, y) {
    const { svg } = this, ticks = ticksBetween(low, high, 6, this.fromZero ? 1 : 0);
    this.frame.left = Math.max(70, 30 + Chart.letter * Math.max(...ticks.map(tick => formatNumber(tick, 6).length)));
    const { width, height, left, right, top } = this.frame;
    for (const tick of ticks) {
      add(svg, "line", undefined, { x1: left, x2: width - right, y1: y(tick), y2: y(tick), stroke: "#e9ecf0" });
      add(svg, "text", formatNumber(tick, 6), { x: left - 6, y: y(tick) + 4, "text-anchor": "end" });
    }
    let free = 0; // A label that would start before this is left out.
    for (const tick of this.xTicks()) {
      const x = this.pixelOf(tick), name = this.nameOf(tick);
      const half = this.namesStand ? 6 : name.length * Chart.letter / 2;
      add(svg, "line", undefined, { x1: x, x2: x, y1: y(low), y2: y(low) + 5, stroke: "#8892a0" });
      if (x - half < free || x + half > width) continue;
      free = x + half + 5;
      if (!this.namesStand) add(svg, "text", name, { x, y: y(low) + 19, "text-anchor": "middle" });
      else add(svg, "text", name.length > 22 ? `${name.slice(0, 10)}…${name.slice(-11)}` : name,
               { transform: `translate(${x + 4},${y(low) + 9}) rotate(-90)`, "text-anchor": "end" });
    }
    add(svg, "path", undefined, { d: `M${left},${top}V${y(low)}H${width - right}`, fill: "none", stroke: "#8892a0" });
    add(svg, "text", this.xLabel, { x: (left + width - right) / 2, y: height - 5, "text-anchor": "middle",
                                    "font-size": Math.min(13, 900 / this.xLabel.length) });
    add(svg, "text", this.label, { transform: `translate(12,${(top + y(low)) / 2}) rotate(-90)`, "text-anchor": "middle",
                                   "font-size": Math.min(13, 440 / this.label.length) });
  }

  show([from, to]) {
    Object.assign(this, { from, to });
    this.reset.disabled = from === this.whole[0] && to === this.whole[1];
    this.readout.textContent = "Drag to zoom, or use the keys ← → + −.";
    this.svg.replaceChildren();
    const { height, top, bottom } = this.frame;
    const shown = this.curves.map(curve => this.visible(curve.points));
    let [low, high] = rangeOf(shown.flat().filter(point => point[1] !== null)
      .flatMap(([, value, spread]) => [value - (spread ?? 0), value + (spread ?? 0)]));
    [low, high] = [this.fromZero ? 0 : low - 0.05 * (high - low), high + 0.05 * (high - low)];
    const y = value => height - bottom - (height - top - bottom) * (value - low) / (high - low);
    this.drawAxes(low, high, y);
    this.valueAtPixel = pixel => low + (high - low) * (height - bottom - pixel) / (height - top - bottom);

    shown.forEach((points, k) => {
      const at = (x, value) => `${this.pixelOf(x).toFixed(2)},${y(value).toFixed(2)}`;
      const stroke = (d, width) => add(this.svg, "path", undefined, {
        d, fill: "none", stroke: colourOf(k), "stroke-width": width, "stroke-linejoin": "round", "stroke-linecap": "round" });
      if (this.line)
        stroke(points.map(([x, value], i) =>
          value === null ? "" : (i && points[i - 1][1] !== null ? "L" : "M") + at(x, value)).join(""), 2);
      const own = points.filter(point => point[1] !== null && !point.isCut);
      if (this.marks || !this.line) stroke(own.map(([x, value]) => `M${at(x, value)}h0`).join(""), this.marks ? 8 : 4);
      for (const [x, value, spread] of own) if (spread) stroke(`M${at(x, value - spread)}L${at(x, value + spread)}`, 2);
    });
    this.cursor = add(this.svg, "rect", undefined, { y: top, height: y(low) - top, width: 0, fill: "#0b66b2", opacity: 0.25 });
  }

  mark(a, b) {
    const [left, right] = [a, b].sort((p, q) => p - q).map(place => this.pixelOf(this.logX ? 10 ** place : place));
    this.cursor.setAttribute("x", left - 0.75);
    this.cursor.setAttribute("width", right - left + 1.5);
  }

  // Snaps to the nearest point of any curve. A trace without one there gives its line's value.
  // Of many curves, only the one that is nearest to the value is read.
  point(place, value = Infinity) {
    const distance = x => Math.abs(this.scaled(x) - place);
    let x = null;
    for (const curve of this.curves)
      for (const [own] of curve.points) if (x === null || distance(own) < distance(x)) x = own;
    if (x === null) return;
    const sampleOf = ({ name, points }) => {
      const k = points.findIndex(point => point[0] >= x);
      if (points[k]?.[0] === x) return { name, y: points[k][1], spread: points[k][2] };
      if (k < 1 || this.marks || !this.line) return { name, y: null };
      const [[x0, y0], [x1, y1]] = [points[k - 1], points[k]];
      return { name, y: y0 + (y1 - y0) * (x - x0) / (x1 - x0) };
    };
    let samples = this.curves.map(sampleOf);
    const gap = ({ y }) => value === Infinity ? -Math.abs(y) : Math.abs(y - value);
    if (samples.length > palette.length) samples = [samples.reduce((a, b) => gap(b) < gap(a) ? b : a)];
    this.at = this.scaled(x);
    this.mark(this.at, this.at);
    this.readout.textContent = `At ${this.nameOf(x)}${this.names ? "" : unitIn(this.xLabel)}: ` + samples.map(({ name, y, spread }) =>
      `${name} ${formatNumber(y, 5)}${spread ? ` ± ${formatNumber(spread, 2)}` : ""}${y === null ? "" : unitIn(this.label)}`).join(", ");
  }

  zoom(place, factor) {
    const [from, to] = [this.from, this.to].map(end => place + factor * (end - place));
    if (to - from > 1e-7 * (this.whole[1] - this.whole[0])) this.show([Math.max(from, this.whole[0]), Math.min(to, this.whole[1])]);
  }

  // An arrow goes to the next point that is a little way off; with Shift, a tenth of the range.
  press(event) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key], factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
    if (event.ctrlKey || event.altKey || event.metaKey || !direction && !factor && event.key !== "Escape") return;
    event.preventDefault();
    const span = this.to - this.from;
    let at = this.at ?? (direction > 0 ? this.from - span / 50 : (this.from + this.to) / 2);
    if (direction) {
      const least = at + direction * span * (event.shiftKey ? 0.1 : 0.004);
      const ahead = this.curves.flatMap(curve => curve.points.map(([x]) => this.scaled(x))).filter(x => direction * (x - least) >= 0);
      if (ahead.length) at = ahead.reduce((a, b) => direction * (b - a) < 0 ? b : a);
      const shift = Math.max(at - this.to, 0) + Math.min(at - this.from, 0);
      if (shift && ahead.length) this.show([this.from + shift, this.to + shift]);
    } else if (factor) this.zoom(at, factor);
    else this.show(this.whole);
    this.point(at);
  }

  listen() {
    let start = null;
    const least = 1e-7 * (this.whole[1] - this.whole[0]);
    this.svg.onpointerdown = event => {
      start = this.placeOf(event);
      if (event.isTrusted) this.svg.setPointerCapture(event.pointerId);
    };
    this.svg.onpointermove = event => start === null
      ? this.point(this.placeOf(event), this.valueAtPixel(this.pixelUnder(event).y)) : this.mark(start, this.placeOf(event));
    this.svg.onpointerup = event => {
      const range = [start ?? this.placeOf(event), this.placeOf(event)].sort((a, b) => a - b);
      start = null;
      if (range[1] - range[0] > Math.max(0.004 * (this.to - this.from), least)) this.show(range);
    };
    this.svg.onpointerleave = () => this.cursor.setAttribute("width", 0);
    this.svg.ondblclick = () => this.show(this.whole);
    // With Ctrl, or as a pinch; the plain wheel scrolls the page.
    this.svg.onwheel = event => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(this.placeOf(event), event.deltaY < 0 ? 0.7 : 1 / 0.7);
    };
  }

  // The chart as it is zoomed, with its legend, on white.
  standalone() {
    const copy = this.svg.cloneNode(true);
    copy.lastChild.remove();
    const { width, left } = this.frame;
    let [x, y] = [left, this.frame.height - 4];
    this.curves.forEach((curve, k) => {
      if (!curve.name) return;
      const length = 38 + 7.5 * curve.name.length;
      if (k === 0 || x + length > width) [x, y] = [left, y + 18];
      add(copy, "rect", undefined, { x, y: y - 6, width: 18, height: 3, fill: colourOf(k) });
      add(copy, "text", curve.name, { x: x + 24, y });
      x += length;
    });
    for (const [name, value] of Object.entries({ viewBox: `0 0 ${width} ${y + 8}`, width, height: y + 8 }))
      copy.setAttribute(name, value);
    copy.prepend(add(copy, "rect", undefined, { width, height: y + 8, fill: "#fff" }));
    return copy;
  }
}
