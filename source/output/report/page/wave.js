// The cards with pictures of the tissue: the map of any wave, and the voltage over time.

const waveMeasures = { activation: "Activation (ms)", apd90: "APD90 (ms)", upstroke: "Peak upstroke (V/s)",
                       velocity: "Velocity (m/s)", safety: "Safety factor" };

// The page has the arrays of the first waves. Each other has a script beside it, which calls receiveWave().
let waves = [];

function receiveWave(number, arrays) { waves[number - 1] = arrays; }

function withWave(index, use, fail) {
  if (!waves[index].script) return use();
  Object.assign(add(document.head, "script"), { onload: use, onerror: () => fail(waves[index].script), src: waves[index].script });
}

function describeCell(panel, cell) {
  const rows = [...waves.entries()].filter(([, wave]) => !wave.script).map(
    ([k, wave]) => [k + 1, ...Object.keys(waveMeasures).map(name => formatNumber(decodeFloats(wave[name])[cell], 5))]);
  table(panel, ["Wave", ...Object.values(waveMeasures)], rows);
  if (rows.length < waves.length) note(panel, `Of ${waves.length} waves, each other is added here once its map has been chosen.`);
}

function corePaths(from, to) {
  const paths = new Map();
  for (const [time, core, ...position] of report.cores)
    if (time >= from && time <= to) paths.set(core, [...paths.get(core) ?? [], position]);
  return [...paths.values()];
}

function addMap(scene, isWide) {
  const { picture } = scene, section = card("Activation map", isWide);
  const controls = add(section, "div", undefined, { class: "controls" });
  const figure = scene.addFigure(section, isWide), remark = note(section, "");
  const excitable = decodeFloats(picture.excitable), cellOf = segment => scene.volume.cellOf(segment);
  const isInert = segment => excitable[cellOf(segment)] < 0.5;
  const draw = () => {
    const [name, label] = Object.entries(waveMeasures)[measures.selectedIndex], wave = waves[numbers.selectedIndex];
    const times = decodeFloats(wave.segments), ofCells = decodeFloats(wave[name]);
    const values = name === "activation" ? times : times.map((_, segment) => ofCells[cellOf(segment)]);
    // A few cells at a collision or at an end would take up most of the colours.
    const sorted = values.filter(Number.isFinite).sort(), cut = ["velocity", "safety"].includes(name) ? Math.floor(sorted.length / 50) : 0;
    const paths = corePaths(...rangeOf(times));
    figure.set({ values, stops: earlyToLate, range: rangeOf(sorted.slice(cut, sorted.length - cut)), isInert, paths,
                 label: `Wave ${numbers.selectedIndex + 1}: ${label}` });
    figure.draw(scene.view, scene.chosen);
    const shown = [...new Set(scene.volume.voxels)].filter(value => value && Number.isNaN(values[value - 1])).map(value => value - 1);
    remark.textContent = [
      shown.some(segment => !isInert(segment)) && (name === "activation" ? "Grey cells did not fire in this wave." : "Grey cells have no such value."),
      shown.some(isInert) && "Dark grey cells cannot fire.", cut > 0 && "The colours leave out the lowest and the highest 2%.",
      paths.length && "A black line is the path of a core during this wave.",
      picture.isBinned && "Each bin is the mean of the few cells in it."].filter(Boolean).join(" ");
    scene.fillPanel();
  };
  const show = () => withWave(numbers.selectedIndex, () => waves[numbers.selectedIndex].script || draw(), file => {
    remark.textContent = `This wave's map is in the file ${file}, which is not beside this page. The picture is of the last wave that was shown.`;
  });
  const numbers = chooser(controls, "Wave", waves.map((_, k) => `Wave ${k + 1} of ${waves.length}`), show);
  const measures = chooser(controls, "Measure of the map", Object.values(waveMeasures), show);
  draw();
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

function addVoltage(scene, isWide) {
  const { picture } = scene, frames = decode(picture.frames), n = picture.nSegments;
  const section = card("The wave", isWide), figure = scene.addFigure(section, isWide);
  // The colours are those of a usual beat, and widen for a frame that goes beyond it, as under a shock.
  const [lowest, highest] = rangeOf(picture.ranges.filter(v => Math.abs(v) < 1e300));
  const usual = [Math.max(lowest, Math.min(-100, highest - 1)), Math.min(highest, Math.max(60, lowest + 1))];
  const times = decodeFloats(waves[0].segments).filter(Number.isFinite).sort();
  const halfway = picture.times.findIndex(time => time >= times[times.length >> 1]);
  addTimeSlider(section, picture.times, halfway < 0 ? picture.times.length - 1 : halfway, frame => {
    const [low, high] = picture.ranges.slice(2 * frame, 2 * frame + 2);
    figure.set({ values: Array.from(frames.subarray(frame * n, frame * n + n), level => level ? low + (high - low) * (level - 1) / 254 : NaN),
                 stops: restToPeak, range: [Math.min(low, usual[0]), Math.max(high, usual[1])], label: "Membrane voltage (mV)" });
    figure.draw(scene.view, scene.chosen);
  });
}

function addTissueFigures(picture) {
  waves = picture.waves;
  const scene = new Scene(picture, describeCell);
  const isWide = scene.volume.width > 2.6 * scene.volume.height;
  addMap(scene, isWide);
  addVoltage(scene, isWide);
}
