// The page of one run.

function formatSeconds(seconds) {
  return seconds < 120 ? `${formatNumber(seconds, 2)} s`
       : seconds < 7200 ? `${formatNumber(seconds / 60, 2)} min` : `${formatNumber(seconds / 3600, 2)} h`;
}

function addHeader() {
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
  const card = (value, format, label) => {
    if (value === null || value === undefined) return;
    const box = add(byId("numbers"), "div");
    add(box, "b", format(value));
    add(box, "span", label);
  };
  const inUnit = (unit, digits = 3) => value => `${formatNumber(value, digits)} ${unit}`;
  const beat = summary.beats?.[1], ofWave = summary.sizes.beats > 1 ? " in wave\u00a01" : "";
  const [probeName, probe] = Object.entries(summary.probes)[0] ?? [];
  card(beat?.velocity_m_per_s, inUnit("m/s", 2), `${beat?.fitted_m_per_s ? "conduction" : "median local"} velocity${ofWave}`);
  card(beat?.activated_cells, n => `${formatNumber(n)} of ${formatNumber(summary.cells)}`, `cells fired${ofWave}`);
  card(beat?.blocked_cells || null, formatNumber, `cells at a block${ofWave}`);
  card(beat?.last_activation_ms, inUnit("ms"), `last activation${ofWave}`);
  card(summary.rhythm?.cycle_length_ms, inUnit("ms", 4), "cycle length at the end");
  card(probe?.apd90_ms, inUnit("ms"), `${summary.rhythm?.cycle_length_ms ? "first " : ""}APD90 at ${probeName}`);
  card(beat ? null : probe?.peak_mv, inUnit("mV"), "peak voltage");
  card(summary.iterations?.max ? summary.iterations.mean : null, value => formatNumber(value, 2), "iterations a step");
  card(summary.seconds.total, formatSeconds, "run time");
}

function addTraces(parent, curves, label, options = {}) {
  new Chart(parent, curves, label, { range: [0, summary.end_ms || 1], ...options });
}

// A column's name is that of the probe, a colon, and that of the quantity. Each gets a chart.
function addByQuantity(name, titleOf, labelOf) {
  const byQuantity = new Map();
  for (const curve of report[name].curves) {
    const colon = curve.name.lastIndexOf(": "), quantity = curve.name.slice(colon + 2);
    byQuantity.set(quantity, [...byQuantity.get(quantity) ?? [], { name: curve.name.slice(0, colon), points: curve.points }]);
  }
  let section = null;
  for (const [quantity, curves] of byQuantity) addTraces(section = card(titleOf(quantity)), curves, labelOf(quantity));
  noteLeftOut(section, report[name].nLeftOut, "column", `${name}.csv`);
}

function addStates() {
  addByQuantity("states", state => `State ${state}`, state => summary.units?.[state] ? `${state} (${summary.units[state]})` : state);
}

function addIons() {
  if (!summary.ions) return;
  table(card("Ions in the bath and the clefts"), ["Ion", "Least (mM)", "Largest (mM)", "Mean at the end (mM)"],
        ["Na", "K", "Ca"].map(ion => [ion, ...["least_mm", "largest_mm", "last_mean_mm"].map(key => formatNumber(summary.ions[ion][key], 5))]));
  addByQuantity("concentrations", ion => `${ion} at the bath probes`, ion => `${ion} (mM)`);
}

function addProbes() {
  if (!report.probes.curves.length) return;
  const section = card("Probes");
  addTraces(section, report.probes.curves, "Membrane voltage (mV)");
  noteLeftOut(section, report.probes.nLeftOut, "probe", "probes.csv");
  const measures = card("Measures");
  addMeasureTable(measures, "Probe", summary.probes, {
    activation_ms: "First activation (ms)", apd90_ms: "First APD90 (ms)", peak_mv: "Peak (mV)",
    ...summary.beats ? {} : { afterdepolarisations: "Afterdepolarisations" } }, "probes.", summary.sizes.probes);
  const velocities = Object.entries(summary.conduction_velocity?.between_probes_m_per_s ?? {});
  if (velocities.length)
    table(measures, ["Between probes", "Velocity of their first beats (m/s)"], velocities.map(([name, value]) => [name, formatNumber(value)]));
}

function addClamps() {
  if (!report.clamps.curves.length) return;
  const section = card("Voltage clamps");
  addTraces(section, report.clamps.curves, `Current into the cells (${summary.dimension === 2 ? "nA/µm" : "nA"})`);
  noteLeftOut(section, report.clamps.nLeftOut, "clamp", "clamps.csv");
}

function addCosts() {
  const [iterations, conditions] = report.steps;
  if (summary.iterations?.max) {
    addTraces(card("Solver iterations"), [iterations], "Iterations a step", { fromZero: true, line: false });
    const section = card("Condition number");
    addTraces(section, [conditions], "Lanczos estimate", { fromZero: true, line: false });
    note(section, "An estimate from below, which is close only in steps with many iterations.");
  }
  if (!summary.iterations) return;
  const parts = Object.entries({ setup: "Set-up", ionic: "Ionic model", solve: "Linear systems", ions: "Ions", output: "Output" })
    .filter(([key]) => key in summary.seconds);
  const section = card("Where the time went");
  const grid = table(section, ["Part", "", "Time", "Share"], parts.map(([key, name]) =>
    [name, "", formatSeconds(summary.seconds[key]), `${Math.round(100 * summary.seconds[key] / summary.seconds.total)}%`]));
  parts.forEach(([key], k) => {
    const cell = grid.rows[k + 1].cells[1];
    cell.style.width = "55%";
    add(cell, "div", undefined, { class: "bar" }).style.width = `${100 * summary.seconds[key] / summary.seconds.total}%`;
  });
  note(section, `Peak memory: ${formatNumber(summary.peak_memory_mb)} MiB.`);
}

function addRun() {
  addHeader();
  addKeyNumbers();
  addParagraphs("Warnings", summary.warnings ?? []);
  if (report.picture) addTissueFigures(report.picture);
  if (summary.beats) addWaveTable();
  addRhythm();
  addCores();
  addProbes();
  addStates();
  addIons();
  addElectrodes();
  addClamps();
  addCosts();
}

function addHomogenised() {
  byId("subtitle").textContent = `${plural(summary.cells, "cell")}, averaged · deal.EMI ${summary.version}`;
  addParagraphs("Warnings", summary.warnings);
  const axes = [..."xyz"].slice(0, summary.dimension);
  for (const [name, tensor] of Object.entries(summary.conductivity_ms_per_cm)) {
    const section = card(`The ${name} conductivity (mS/cm)`);
    table(section, ["", ...axes], axes.map(a => [a, ...axes.map(b => formatNumber(tensor[a + b], 4))]));
    noteReasons(section, `conductivity_ms_per_cm.${name}.`, { xx: "A value", yy: "A value", zz: "A value" });
  }
  addParagraphs("The tissue", [`It has ${formatNumber(summary.membrane_per_volume_per_cm, 4)} cm² of membrane in a cm³, ` +
                               `and its cells fill ${formatNumber(100 * summary.cell_volume_fraction)}% of it.`]);
}
