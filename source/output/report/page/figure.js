// One picture of the tissue, which colours the segments of a view by their values.

const earlyToLate = [[165, 0, 38], [230, 78, 53], [253, 174, 97], [250, 236, 160], [150, 206, 170],
                     [66, 152, 186], [58, 72, 160]];
const restToPeak = [[32, 46, 96], [86, 56, 146], [168, 60, 134], [232, 94, 84], [251, 164, 64], [252, 238, 150]];
const noValue = [205, 209, 216], cannotFire = [120, 126, 136];

function colourAt(stops, share) {
  const place = Math.min(Math.max(share, 0), 1) * (stops.length - 1);
  const k = Math.min(Math.floor(place), stops.length - 2);
  return stops[k].map((value, c) => value + (place - k) * (stops[k + 1][c] - value));
}

class TissueFigure {
  constructor(parent, volume, isWide) {
    this.volume = volume;
    const width = Math.max(volume.width + 40, isWide ? 1500 : 1000);
    this.canvas = add(parent, "canvas", undefined, { width, height: volume.height + 100, role: "img", tabindex: 0 });
    this.context = this.canvas.getContext("2d");
    this.left = Math.round((width - volume.width) / 2);
    this.pixels = this.context.createImageData(volume.width, volume.height);
  }

  // The looks have `values` for the segments, and `stops`, a `range` and a `label` for their colours.
  // They may have `paths` of positions to draw on top, and `isInert`, which is asked of a segment without a value.
  set(looks) {
    Object.assign(this, looks);
    [this.low, this.high] = this.range;
    this.canvas.setAttribute("aria-label", this.label);
  }

  // The bars and their letters keep their size on the screen, however narrow the picture is shown.
  fitToScreen() {
    const { canvas } = this;
    this.unit = canvas.width / (canvas.clientWidth || canvas.width);
    canvas.height = this.volume.height + 76 * this.unit;
    this.context.font = `${13 * this.unit}px system-ui, Helvetica, Arial, sans-serif`;
  }

  drawPaths() {
    const { context, unit } = this;
    context.lineJoin = context.lineCap = "round";
    for (const path of this.paths ?? [])
      for (const [colour, width] of [["#fff", 4], ["#000", 1.5]]) {
        context.beginPath();
        for (const [x, y] of path.map(position => this.volume.pixelOf(position))) context.lineTo(x + this.left, y);
        Object.assign(context, { strokeStyle: colour, lineWidth: width * unit });
        context.stroke();
      }
  }

  drawColourBar(width, label) {
    const { context, unit, low, high } = this;
    const length = Math.min(260 * unit, 0.48 * width), x = width - length - 20 * unit, y = this.volume.height + 22 * unit;
    const gradient = context.createLinearGradient(x, 0, x + length, 0);
    this.stops.forEach((stop, k) => gradient.addColorStop(k / (this.stops.length - 1), `rgb(${stop})`));
    context.fillStyle = gradient;
    context.fillRect(x, y, length, 11 * unit);
    context.fillStyle = "#5b6675";
    context.textAlign = "center";
    for (const tick of ticksBetween(low, high, length < 200 * unit || high > 999 ? 3 : 5))
      context.fillText(formatNumber(tick, 5), x + length * (tick - low) / (high - low), y + 27 * unit);
    context.fillText(label, x + length / 2, y + 46 * unit);
  }

  drawScaleBar(width) {
    const { context, unit, volume } = this;
    const length = roundDown(0.14 * width / volume.scale);
    const [x, y] = [20 * unit, volume.height + 28 * unit];
    context.fillStyle = "#1c2430";
    context.fillRect(x, y, length * volume.scale, 2.5 * unit);
    context.textAlign = "left";
    context.fillText(`${formatNumber(length)} µm`, x, y + 22 * unit);
    if (volume.stretch > 1) context.fillText(`y is stretched ${volume.stretch}×`, x, y + 40 * unit);
  }

  drawAxes(width) {
    const { context, unit, volume: { axes, height } } = this;
    const [x, y] = [0.3 * width, height + 42 * unit];
    context.textAlign = "center";
    context.lineWidth = unit;
    [..."xyz"].forEach((name, d) => {
      context.beginPath();
      context.moveTo(x, y);
      context.lineTo(x + 21 * unit * axes[0][d], y - 21 * unit * axes[1][d]);
      context.stroke();
      context.fillText(name, x + 29 * unit * axes[0][d], y - 29 * unit * axes[1][d] + 4 * unit);
    });
  }

  draw(view, chosenCell) {
    if (!this.values) return;
    this.fitToScreen();
    const colours = Array.from(this.values, (value, segment) => Number.isFinite(value)
      ? colourAt(this.stops, (value - this.low) / (this.high - this.low)) : this.isInert?.(segment) ? cannotFire : noValue);
    const { segments, cells, shades } = view, { context, canvas: { width, height } } = this;
    const data = this.pixels.data;
    for (let i = 0; i < segments.length; ++i) {
      const colour = colours[segments[i]];
      // The chosen cell is hatched.
      const shade = cells[i] === chosenCell && (i % this.volume.width + Math.floor(i / this.volume.width)) % 8 < 3 ? 0.2 : shades[i];
      for (let c = 0; c < 3; ++c) data[4 * i + c] = colour ? colour[c] * shade : 255;
      data[4 * i + 3] = 255;
    }
    context.fillStyle = "#fff";
    context.fillRect(0, 0, width, height);
    context.putImageData(this.pixels, this.left, 0);
    this.drawPaths();
    this.drawColourBar(width, this.label);
    this.drawScaleBar(width);
    if (!this.volume.isFlat) this.drawAxes(width);
  }

  // The index of the pixel of the view under the pointer, or −1.
  pixelAt(event) {
    const box = this.canvas.getBoundingClientRect(), zoom = this.canvas.width / box.width;
    const [x, y] = [(event.clientX - box.left) * zoom - this.left, (event.clientY - box.top) * zoom].map(Math.floor);
    return x < 0 || x >= this.volume.width || y < 0 || y >= this.volume.height ? -1 : y * this.volume.width + x;
  }

  save() {
    const { width, height } = this.canvas;
    const svg = add(document.createElement("div"), "svg", undefined, { width, height });
    add(svg, "image", undefined, { width, height }).href.baseVal = this.canvas.toDataURL();
    saveSvg(svg, this.label);
  }
}
