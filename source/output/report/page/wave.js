// Pictures of the tissue. They share one view of its volume, and each colours the segments in its own way.

const earlyToLate = [[165, 0, 38], [230, 78, 53], [253, 174, 97], [250, 236, 160], [150, 206, 170],
                     [66, 152, 186], [58, 72, 160]];
const restToPeak = [[32, 46, 96], [86, 56, 146], [168, 60, 134], [232, 94, 84], [251, 164, 64], [252, 238, 150]];
const noValue = [205, 209, 216];

function colourAt(stops, share) {
  const place = Math.min(Math.max(share, 0), 1) * (stops.length - 1);
  const k = Math.min(Math.floor(place), stops.length - 2);
  return stops[k].map((value, c) => value + (place - k) * (stops[k + 1][c] - value));
}

class TissueFigure {
  constructor(parent, volume, stops, [low, high], label, isWide) {
    Object.assign(this, { volume, stops, low, high, label });
    const width = Math.max(volume.width + 40, isWide ? 1500 : 1000);
    this.canvas = add(parent, "canvas", undefined, { width, role: "img", "aria-label": label });
    this.unit = width / (isWide ? 1180 : 570);
    this.canvas.height = volume.height + 76 * this.unit;
    this.context = this.canvas.getContext("2d");
    this.left = Math.round((width - volume.width) / 2);
    this.pixels = this.context.createImageData(volume.width, volume.height);
    this.context.font = `${13 * this.unit}px system-ui, Helvetica, Arial, sans-serif`;
  }

  drawColourBar(width, label) {
    const { context, unit, low, high } = this;
    const length = 260 * unit, x = width - length - 20 * unit, y = this.volume.height + 22 * unit;
    const gradient = context.createLinearGradient(x, 0, x + length, 0);
    this.stops.forEach((stop, k) => gradient.addColorStop(k / (this.stops.length - 1), `rgb(${stop})`));
    context.fillStyle = gradient;
    context.fillRect(x, y, length, 11 * unit);
    context.fillStyle = "#5b6675";
    context.textAlign = "center";
    for (const tick of ticksBetween(low, high, 5))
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
    context.fillText(`${formatNumber(length)} µm${volume.stretch > 1 ? `; y is stretched ${volume.stretch}×` : ""}`, x, y + 22 * unit);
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
    const colours = Array.from(this.values, value =>
      value === null ? noValue : colourAt(this.stops, (value - this.low) / (this.high - this.low)));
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

// What the pictures have in common: how the tissue is turned and cut, and the chosen cell.
class Scene {
  constructor(picture) {
    Object.assign(this, { picture, volume: new Volume(picture), figures: [], cutControls: [], chosen: null });
    this.view = this.volume.view();
  }

  redraw(coarseness) {
    if (coarseness) this.view = this.volume.view(coarseness);
    for (const figure of this.figures) figure.draw(this.view, this.chosen);
  }

  addFigure(parent, ...looks) {
    const figure = new TissueFigure(parent, this.volume, ...looks);
    this.figures.push(figure);
    const controls = add(parent, "div", undefined, { class: "controls" });
    if (this.volume.isFlat) add(controls, "span", "Click on a cell for its measures.", { class: "readout" });
    else this.addCutControls(controls);
    button(controls, "Save as SVG", () => figure.save());
    if (!this.volume.isFlat) add(parent, "p", "Drag to turn the tissue. Click on a cell for its measures.", { class: "note" });
    this.listen(figure, add(parent, "div", undefined, { class: "cell", "aria-live": "polite" }));
    return figure;
  }

  addCutControls(parent) {
    const { volume } = this;
    const change = (cut, coarseness) => {
      Object.assign(volume.cut, cut);
      for (const [select, range] of this.cutControls) [select.selectedIndex, range.value] = [volume.cut.axis, volume.cut.share];
      this.redraw(coarseness);
    };
    const select = chooser(parent, "Axis of the cut", [..."xyz"].map(axis => `Cut across ${axis}`), axis => change({ axis }, 1));
    select.selectedIndex = volume.cut.axis;
    const slider = add(parent, "input", undefined, { type: "range", min: 0, max: 1, step: 0.005, value: 0, "aria-label": "Depth of the cut" });
    slider.oninput = () => change({ share: Number(slider.value) }, 2);
    slider.onchange = () => change({ share: Number(slider.value) }, 1);
    this.cutControls.push([select, slider]);
    button(parent, "Reset", () => { volume.turnTo(volume.home); change({ share: 0 }, 1); });
  }

  listen(figure, panel) {
    const { canvas } = figure, { volume } = this;
    let grip = null;
    canvas.onpointerdown = event => {
      grip = { x: event.clientX, y: event.clientY, turn: volume.turn, tilt: volume.tilt, hasMoved: false };
      if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = event => {
      if (!grip || volume.isFlat) return;
      const [dx, dy] = [event.clientX - grip.x, event.clientY - grip.y];
      grip.hasMoved ||= Math.hypot(dx, dy) > 4;
      if (!grip.hasMoved) return;
      volume.turnTo({ turn: grip.turn + dx / 150, tilt: Math.min(Math.max(grip.tilt + dy / 150, -Math.PI / 2), Math.PI / 2) });
      this.redraw(3);
    };
    canvas.onpointerup = event => {
      if (grip?.hasMoved) this.redraw(1); else this.choose(figure.pixelAt(event), panel);
      grip = null;
    };
  }

  choose(pixel, panel) {
    const { picture } = this;
    for (const other of document.querySelectorAll(".cell")) other.replaceChildren();
    const cell = this.chosen = pixel >= 0 && this.view.cells[pixel] >= 0 ? this.view.cells[pixel] : null;
    this.redraw();
    if (cell === null) return;
    const place = `(${this.volume.positionOf(this.view.seen[pixel]).map(x => formatNumber(x)).join(", ")}) µm`;
    add(panel, "b", picture.isTiled ? `The mean of the cells around ${place}`
                                    : `Cell ${cell}, with the tag ${picture.tags[cell] ?? "of cells.csv"}, at ${place}`);
    table(panel, ["Beat", "Activation (ms)", "APD90 (ms)", "Peak upstroke (V/s)"],
          picture.beats.map((measures, k) => [k + 1, ...measures.map(values => formatNumber(values[cell], 5))]));
  }
}

function addTimeSlider(parent, times, first, show) {
  const controls = add(parent, "div", undefined, { class: "controls" });
  parent.querySelector("canvas").after(controls);
  const play = add(controls, "button", "Play");
  const slider = add(controls, "input", undefined,
                     { type: "range", id: "time", min: 0, max: times.length - 1, value: first, "aria-label": "Time" });
  const clock = add(controls, "output", undefined, { id: "clock" });
  const update = () => {
    clock.textContent = `${formatNumber(times[slider.value], 5)} ms`;
    show(Number(slider.value));
  };
  let timer = null;
  play.onclick = () => {
    timer = timer ? clearInterval(timer) : setInterval(() => {
      slider.value = (Number(slider.value) + 1) % times.length;
      update();
    }, 70);
    play.textContent = timer ? "Pause" : "Play";
  };
  slider.oninput = update;
  update();
}

function addTissueFigures(picture) {
  const scene = new Scene(picture);
  const isWide = scene.volume.width > 2.6 * scene.volume.height;
  const times = picture.activation.filter(time => time !== null).sort((a, b) => a - b);
  const mapCard = card("Activation map", isWide);
  const map = scene.addFigure(mapCard, earlyToLate, rangeOf(times), "Activation time (ms)", isWide);
  map.values = picture.activation;
  map.draw(scene.view, null);
  if (scene.view.segments.some(segment => picture.activation[segment] === null))
    add(mapCard, "p", "Grey cells did not fire.", { class: "note" });
  if (picture.isTiled) add(mapCard, "p", "Each tile is the mean of the few cells in it.", { class: "note" });

  const frames = decode(picture.frames);
  const n = picture.activation.length;
  const millivolts = level => level ? picture.lowestMv + level * picture.mvPerLevel : null;
  const range = rangeOf([...new Set(frames)].filter(level => level).map(millivolts));
  const waveCard = card("The wave", isWide);
  const wave = scene.addFigure(waveCard, restToPeak, range, "Membrane voltage (mV)", isWide);
  const halfway = picture.times.findIndex(time => time >= times[times.length >> 1]);
  addTimeSlider(waveCard, picture.times, halfway < 0 ? picture.times.length - 1 : halfway, frame => {
    wave.values = Array.from(frames.subarray(frame * n, frame * n + n), millivolts);
    wave.draw(scene.view, scene.chosen);
  });
}
