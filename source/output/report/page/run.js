// The page of one run.

function formatSeconds(seconds) {
  return seconds < 120 ? `${formatNumber(seconds, 2)} s`
       : seconds < 7200 ? `${formatNumber(seconds / 60, 2)} min` : `${formatNumber(seconds / 3600, 2)} h`;
}

function addHeader() {
  const plural = (n, word) => `${formatNumber(n)} ${word}${n === 1 ? "" : "s"}`;
  const tissue = report.picture
    ? [`${plural(summary.cells, "cell")} in ${report.picture.extent.map(size => formatNumber(size)).join(" × ")} µm`,
       plural(summary.dofs, "unknown")]
    : ["A single cell"];
  byId("subtitle").textContent = [...tissue, `${formatNumber(summary.end_ms, 6)} ms in ${plural(summary.steps, "step")}`,
                                  plural(summary.ranks, "rank"), `deal.EMI ${summary.version}`].join(" · ");
  byId("status").hidden = summary.status === "finished";
  byId("status").textContent = summary.error ?? "A signal stopped this run. Continue it with --resume.";
}

function addKeyNumbers() {
  const tile = (value, format, label) => {
    if (value === null || value === undefined) return;
    const box = add(byId("numbers"), "div");
    add(box, "b", format(value));
    add(box, "span", label);
  };
  const inUnit = (unit, digits = 3) => value => `${formatNumber(value, digits)} ${unit}`;
  const beat = summary.beats?.[1];
  const [probeName, probe] = Object.entries(summary.probes)[0] ?? [];
  tile(summary.conduction_velocity?.fitted_m_per_s, inUnit("m/s", 2), "conduction velocity");
  tile(beat?.activated_cells, n => `${formatNumber(n)} of ${formatNumber(summary.cells)}`, "cells fired");
  tile(beat?.blocked_cells || null, formatNumber, "cells at a block");
  tile(beat?.last_activation_ms, inUnit("ms"), "last activation");
  tile(probe?.apd90_ms, inUnit("ms"), `APD90 at ${probeName}`);
  tile(beat ? null : probe?.peak_mv, inUnit("mV"), "peak voltage");
  tile(summary.iterations?.max ? summary.iterations.mean : null, value => formatNumber(value, 2), "iterations a step");
  tile(summary.seconds.total, formatSeconds, "run time");
}

function addTraces(parent, curves, label, options = {}) {
  new Chart(parent, curves, label, { range: [0, summary.end_ms || 1], ...options });
}

// A column's name is that of the probe, a colon, and that of the state.
function addStates() {
  const byState = new Map();
  for (const { name, points } of report.states) {
    const colon = name.lastIndexOf(": "), state = name.slice(colon + 2);
    byState.set(state, [...byState.get(state) ?? [], { name: name.slice(0, colon), points }]);
  }
  for (const [state, curves] of byState) addTraces(card(`State ${state}`), curves, state);
}

function addSignals() {
  if (report.probes.length) {
    const section = card("Probes");
    addTraces(section, report.probes, "Membrane voltage (mV)");
    const measures = card("Measures");
    table(measures, ["Probe", "Activation (ms)", "APD90 (ms)", "Peak (mV)"], Object.entries(summary.probes).map(
      ([name, probe]) => [name, ...[probe.activation_ms, probe.apd90_ms, probe.peak_mv].map(x => formatNumber(x, 4))]));
    const velocities = Object.entries(summary.conduction_velocity?.between_probes_m_per_s ?? {});
    if (velocities.length)
      table(measures, ["Between probes", "Velocity (m/s)"], velocities.map(([name, value]) => [name, formatNumber(value)]));
    if (summary.beats)
      table(measures, ["Beat", "Cells fired", "Blocked", "Velocity (m/s)"], Object.entries(summary.beats).slice(0, 10).map(
        ([name, beat]) => [name, ...[beat.activated_cells, beat.blocked_cells, beat.velocity_m_per_s].map(x => formatNumber(x))]));
  }
  addStates();
  if (report.electrograms.length) {
    const section = card("Electrograms");
    addTraces(section, report.electrograms, "Bath potential (mV)");
  }
  if (report.clamps.length) {
    const section = card("Voltage clamps");
    const unit = summary.dimension === 2 ? "nA/µm" : "nA";
    addTraces(section, report.clamps, `Current into the cells (${unit})`);
  }
}

function addCosts() {
  const [iterations, conditions] = report.steps;
  if (summary.iterations?.max) {
    addTraces(card("Solver iterations"), [iterations], "Iterations a step", { fromZero: true, line: false });
    const section = card("Condition number");
    addTraces(section, [conditions], "Lanczos estimate", { fromZero: true, line: false });
    add(section, "p", "An estimate from below, which is close only in steps with many iterations.", { class: "note" });
  }
  if (!summary.iterations) return;
  const parts = Object.entries({ setup: "Set-up", ionic: "Ionic model", solve: "Linear systems", output: "Output" });
  const section = card("Where the time went");
  const grid = table(section, ["Part", "", "Time", "Share"], parts.map(([key, name]) =>
    [name, "", formatSeconds(summary.seconds[key]), `${Math.round(100 * summary.seconds[key] / summary.seconds.total)}%`]));
  parts.forEach(([key], k) => {
    const cell = grid.rows[k + 1].cells[1];
    cell.style.width = "55%";
    add(cell, "div", undefined, { class: "bar" }).style.width = `${100 * summary.seconds[key] / summary.seconds.total}%`;
  });
  add(section, "p", `Peak memory: ${formatNumber(summary.peak_memory_mb)} MiB.`, { class: "note" });
}

function addRun() {
  addHeader();
  addKeyNumbers();
  addParagraphs("Warnings", summary.warnings ?? []);
  if (report.picture) addTissueFigures(report.picture);
  addSignals();
  addCosts();
}
