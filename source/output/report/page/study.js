// The page of a study. A series has a name and points: a value of the entry on the axis, and the
// runs at it, which are several if they differ only in their seed.

const measureLabels = {
  "conduction_velocity.m_per_s": "Conduction velocity (m/s)",
  "conduction_velocity.fitted_m_per_s": "Velocity of the plane wave (m/s)",
  "conductivity_ms_per_cm.intracellular.xx": "Intracellular conductivity along x (mS/cm)",
  "conductivity_ms_per_cm.intracellular.yy": "Intracellular conductivity along y (mS/cm)",
  "rhythm.cycle_length_ms": "Cycle length (ms)",
  "rhythm.alternans_ms": "Alternans (ms)",
  "beats.1.mean_apd90_ms": "Mean APD90 of wave 1 (ms)",
  "beats.1.last_activation_ms": "Last activation of wave 1 (ms)",
  "beats.1.activated_cells": "Cells that fired in wave 1",
  "probes.v.apd90_ms": "APD90 (ms)",
  "restitution.apd90_ms": "APD90 of the S2 beat (ms)",
  "restitution.velocity_m_per_s": "Velocity of the S2 beat (m/s)",
  "restitution.diastolic_interval_ms": "Diastolic interval (ms)",
  "accuracy.velocity_change_percent": "Change of the velocity (%)",
  "accuracy.activation_change_ms": "Change of activation (ms)",
  "accuracy.apd90_change_ms": "Change of APD90 (ms)",
};

// Any other measure has its unit in its name.
function labelOf(measure) {
  if (Object.hasOwn(measureLabels, measure)) return measureLabels[measure];
  const units = [[/m_per_s(\.|$)/, "m/s"], [/v_per_s$/, "V/s"], [/^conductivity_ms/, "mS/cm"], [/_ms$/, "ms"], [/_mv$/, "mV"], [/^seconds\./, "s"]];
  const [, unit] = units.find(([pattern]) => pattern.test(measure)) ?? [];
  return unit ? `${measure} (${unit})` : measure;
}

function meanAndSpread(all) {
  const values = all.filter(value => value !== null);
  if (!values.length) return [null];
  const mean = values.reduce((a, b) => a + b) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return values.length > 1 ? [mean, Math.sqrt(squares / (values.length - 1))] : [mean];
}

// Against one of the study's axes, or else against another measure.
function plotMeasure(parent, study, measure, axis, against = null) {
  const column = name => study.measures.find(([own]) => own === name)[1];
  const at = (name, runs) => meanAndSpread(runs.map(run => column(name)[run]));
  const curves = axis.series.map(({ name, points }) => ({
    name, points: points.map(([x, runs]) => [against ? at(against, runs)[0] : x, ...at(measure, runs)])
      .filter(([x]) => x !== null).sort((a, b) => a[0] - b[0]) }));
  const names = against ? null : axis.names;
  const [low, high] = rangeOf(curves.flatMap(curve => curve.points.map(([x]) => x)));
  const logX = !names && !against && low > 0 && high >= 20 * low;
  const margin = names ? 0.5 : 0.03 * (high - low), factor = (high / low) ** 0.03;
  new Chart(parent, curves, labelOf(measure), {
    xLabel: against ? labelOf(against) : axis.entry, names, logX, line: !names, marks: true,
    range: logX ? [low / factor, high * factor] : [low - margin, high + margin] });
}

function addFreePlot(study) {
  const section = card("Any measure");
  const controls = add(section, "div", undefined, { class: "controls" });
  const holder = add(section, "div");
  const draw = () => {
    holder.replaceChildren();
    plotMeasure(holder, study, study.measures[measures.selectedIndex][0], study.axes[axes.selectedIndex]);
  };
  const measures = chooser(controls, "Measure", study.measures.map(([name]) => name), draw);
  measures.selectedIndex = Math.max(study.measures.findIndex(([name]) => name === "seconds.total"), 0);
  const axes = chooser(controls, "Entry", study.axes.map(axis => `against ${axis.entry}`), draw);
  draw();
}

function addRunTable(study) {
  const columns = study.measures.filter(([name]) => study.plots.some(([measure]) => measure === name));
  const grid = table(card("Runs", true), ["Run", ...study.entries, ...columns.map(([name]) => labelOf(name)), "Status"],
    study.runs.map((run, k) => [run.folder, ...run.values, ...columns.map(([, values]) => formatNumber(values[k], 5)),
                                run.error || run.status]));
  study.runs.forEach((run, k) => {
    if (!run.hasReport) return;
    const cell = grid.rows[k + 1].cells[0];
    cell.replaceChildren();
    add(cell, "a", run.folder).href = `./${encodeURIComponent(run.folder)}/report.html`;
  });
}

function addStudy(study) {
  for (const [measure, unit] of Object.entries(study.units)) measureLabels[measure] = unit ? `${measure} (${unit})` : measure;
  byId("subtitle").textContent = `${study.kind} of ${study.runs.length} runs · deal.EMI ${study.version}`;
  const nLeft = study.runs.filter(run => run.status !== "finished").length;
  byId("status").hidden = nLeft === 0;
  byId("status").textContent = `${nLeft} of the runs did not finish. The table below says why.`;
  addParagraphs("Findings", study.findings);
  for (const [measure, against] of study.plots) plotMeasure(card(labelOf(measure)), study, measure, study.axes[0], against);
  if (study.measures.length) addFreePlot(study);
  addRunTable(study);
  addParagraphs("Warnings", study.warnings);
}
