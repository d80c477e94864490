// What the pictures have in common: how the tissue is turned and cut, and the chosen cell.
class Scene {
  // describe(panel, cell) fills in what is known of a cell.
  constructor(picture, describe) {
    Object.assign(this, { picture, describe, volume: new Volume(picture), figures: [], cutControls: [], chosen: null });
    this.view = this.volume.view();
    this.tags = decodeFloats(picture.tags);
  }

  redraw(coarseness) {
    if (coarseness) this.view = this.volume.view(coarseness);
    for (const figure of this.figures) figure.draw(this.view, this.chosen);
  }

  addFigure(parent, isWide) {
    const figure = new TissueFigure(parent, this.volume, isWide);
    let shownWidth = null;
    new ResizeObserver(() => {
      if (shownWidth !== (shownWidth = figure.canvas.clientWidth)) requestAnimationFrame(() => figure.draw(this.view, this.chosen));
    }).observe(figure.canvas);
    this.figures.push(figure);
    const controls = add(parent, "div", undefined, { class: "controls" });
    if (this.volume.isFlat) add(controls, "span", "For a cell's measures, click on it, or use the arrow keys.", { class: "readout" });
    else this.addCutControls(controls);
    button(controls, "Save as SVG", () => figure.save());
    if (!this.volume.isFlat) note(parent, "Drag, or use the arrow keys, to turn the tissue. For a cell's measures, click on it, or use Shift and the arrows.");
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
      this.turn(grip.turn + dx / 150, grip.tilt + dy / 150, 3);
    };
    canvas.onpointerup = event => {
      if (grip?.hasMoved) this.redraw(1); else this.choose(figure.pixelAt(event), panel);
      grip = null;
    };
    canvas.onkeydown = event => {
      const [dx, dy] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1], Enter: [0, 0] }[event.key] ?? [];
      if (dx === undefined || event.ctrlKey || event.altKey || event.metaKey) return;
      event.preventDefault();
      if (volume.isFlat || event.shiftKey || event.key === "Enter") this.choose(this.nextPixel(dx, dy), panel);
      else this.turn(volume.turn + dx * Math.PI / 12, volume.tilt + dy * Math.PI / 12, 1);
    };
  }

  turn(turn, tilt, coarseness) {
    this.volume.turnTo({ turn, tilt: Math.min(Math.max(tilt, -Math.PI / 2), Math.PI / 2) });
    this.redraw(coarseness);
  }

  // In the next cell in a direction. Without a chosen one in sight, in the cell nearest the middle.
  nextPixel(dx, dy) {
    const { width, height } = this.volume, { cells } = this.view;
    if (this.chosen === null || cells[this.chosenPixel] !== this.chosen) {
      const distance = i => cells[i] < 0 ? Infinity : Math.hypot(i % width - width / 2, i / width - height / 2);
      return cells.reduce((best, _, i) => distance(i) < distance(best) ? i : best, 0);
    }
    for (let x = this.chosenPixel % width, y = Math.floor(this.chosenPixel / width);
         (dx || dy) && x >= 0 && x < width && y >= 0 && y < height; x += dx, y += dy)
      if (cells[y * width + x] >= 0 && cells[y * width + x] !== this.chosen) return y * width + x;
    return this.chosenPixel;
  }

  choose(pixel, panel) {
    this.chosen = pixel >= 0 && this.view.cells[pixel] >= 0 ? this.view.cells[pixel] : null;
    Object.assign(this, { chosenPixel: pixel, panel });
    if (this.chosen !== null) this.place = this.volume.positionOf(this.view.seen[pixel]);
    this.redraw();
    this.fillPanel();
  }

  fillPanel() {
    for (const other of document.querySelectorAll(".cell")) other.replaceChildren();
    const { chosen: cell, panel } = this;
    if (cell === null) return;
    const place = `(${this.place.map(x => formatNumber(x)).join(", ")}) µm`;
    add(panel, "b", this.picture.isBinned ? `The mean of the cells around ${place}`
      : `Cell ${cell}, with the tag ${Number.isNaN(this.tags[cell]) ? "of cells.csv" : this.tags[cell]}, at ${place}`);
    this.describe(panel, cell);
  }
}
