// The cards for the waves, their rhythm, the cores of spirals, and the electrodes.

// The reasons for the nulls whose paths start like this, each once.
function noteReasons(parent, start, labels) {
  const lines = new Set();
  for (const [path, reason] of Object.entries(summary.unmeasured ?? {})) {
    const label = labels[path.slice(path.lastIndexOf(".") + 1)];
    if (path.startsWith(start) && label) lines.add(`${label.replace(/ \(.*/, "")} is missing where ${reason}.`);
  }
  if (lines.size) note(parent, [...lines].join(" "));
}

// A row for each member of a group of the summary.
function addMeasureTable(parent, heading, members, labels, start, nAll) {
  table(parent, [heading, ...Object.values(labels)], Object.entries(members).map(([name, member]) =>
    [name, ...Object.keys(labels).map(key => typeof member[key] === "string" ? member[key] : formatNumber(member[key], 5))]));
  noteReasons(parent, start, labels);
  noteLeftOut(parent, nAll - Object.keys(members).length, heading.toLowerCase(), "summary.json");
}

function addWaveTable() {
  addMeasureTable(card("Waves", true), "Wave", summary.beats, {
    origin: "Origin", first_activation_ms: "Start (ms)", activated_cells: "Cells fired", blocked_cells: "Blocked",
    fitted_m_per_s: "Plane velocity (m/s)", median_local_m_per_s: "Local velocity (m/s)", median_apd90_ms: "Median APD90 (ms)",
    median_safety_factor: "Safety factor", afterdepolarisations: "Afterdepolarisations" }, "beats.", summary.sizes.beats);
}

function addRhythm() {
  const { rhythm } = summary, beats = Object.values(summary.beats ?? summary.probes.v.beats ?? {});
  if (beats.length < 2 && !rhythm.lost_pulses) return;
  const section = card("Rhythm"), word = summary.beats ? "Wave" : "Beat";
  const series = (name, value) => ({ name, points: beats.map((beat, k) => [k + 1, value(beat, beats[k - 1]) ?? null]) });
  if (beats.length > 1)
    new Chart(section, [series("Cycle length", (beat, last) => summary.beats ? beat.cycle_length_ms : last && beat.activation_ms - last.activation_ms),
                        series("APD90", beat => beat.median_apd90_ms ?? beat.apd90_ms)],
              "Duration (ms)", { xLabel: word, marks: beats.length < 60, range: [0.5, beats.length + 0.5], isWhole: true });
  const rows = [["Cycle length of the last beats", rhythm.cycle_length_ms, " ms"], ["Alternans of the last beats", rhythm.alternans_ms, " ms"],
                ["Waves without a stimulus", rhythm.unstimulated_waves], ["Last activation", rhythm.last_activation_ms, " ms"],
                ["Pulses", rhythm.pulses], ["Pulses that were lost", rhythm.lost_pulses], ["The first of those", rhythm.first_lost_pulse_ms, " ms"]]
    .filter(([, value]) => Number.isFinite(value)).map(([name, value, unit = ""]) => [name, formatNumber(value, 5) + unit]);
  if (Number.isFinite(rhythm.sustained)) rows.push(["Waves go on by themselves", rhythm.sustained ? "yes" : "no"]);
  table(section, ["Measure", "Value"], rows);
  noteReasons(section, "rhythm.", { cycle_length_ms: "The cycle length", alternans_ms: "The alternans", sustained: "Whether waves go on" });
}

function addCores() {
  if (!report.cores.length) return;
  const section = card("Cores"), numbers = [...new Set(report.cores.map(([, core]) => core))];
  const curves = numbers.flatMap(core => [..."xy"].map((axis, d) => (
    { name: `${axis} of core ${core}`, points: report.cores.filter(row => row[1] === core).map(row => [row[0], row[2 + d]]) })));
  addTraces(section, curves, "Position (µm)");
  note(section, "The map of each wave shows their paths, and cores.csv has them in full.");
}

function addElectrodes() {
  if (!report.electrograms.curves.length) return;
  const section = card("Electrograms");
  addTraces(section, report.electrograms.curves, "Bath potential (mV)");
  noteLeftOut(section, report.electrograms.nLeftOut, "column", "electrograms.csv");
  if (!summary.electrodes) return;
  const measures = card("Electrodes");
  addMeasureTable(measures, "Electrode", summary.electrodes, {
    reads: "Reads", activation_ms: "Activation (ms)", fpd_ms: "Field potential duration (ms)", amplitude_mv: "Amplitude (mV)" },
    "electrodes.", summary.sizes.electrodes);
  note(measures, "These are of each electrode's first beat; summary.json has the others.");
}
