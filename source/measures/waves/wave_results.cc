#include "measures/waves/wave_results.h"

#include "measures/velocity/local_velocities.h"

namespace emi
{
namespace
{
std::vector<bool> find_excitable(const RunView &run, const WaveRecorder &recorder)
{
  std::vector<bool> has_fired(run.cells().size());
  for (unsigned c = 0; c < has_fired.size(); ++c)
    has_fired[c] = recorder.recent.has_fired(c);
  return run.excitable_cells(has_fired);
}

/// How many of all ranks' values are numbers, and their sum.
std::array<double, 2> count_and_sum(MPI_Comm comm, const std::vector<double> &values)
{
  std::array<double, 2> sums{};
  for (const double value : values)
    if (!std::isnan(value))
      sums = {sums[0] + 1, sums[1] + value};
  mpi::reduce(comm, MPI_SUM, sums.data(), sums.size());
  return sums;
}

double count_flags(MPI_Comm comm, const std::vector<bool> &flags, const bool value)
{
  return mpi::sum(comm, static_cast<double>(std::count(flags.begin(), flags.end(), value)));
}

const char *name_of(const Wave::Origin origin)
{
  return origin == Wave::Origin::stimulus   ? "stimulus"
         : origin == Wave::Origin::re_entry ? "re-entry"
                                            : "spontaneous";
}

constexpr const char *none_fired = "no cell fired";
} // namespace

std::function<double()> follow_waves(const WaveRecorder &recorder, std::string measure)
{
  if (measure == "rhythm.waves")
    return [&recorder] { return recorder.tracker.n_waves(); };
  const std::optional<unsigned> number = take_beat_number(measure);
  if (!number || (measure != "activated_cells" && measure != "mean_apd90_ms"))
    return nullptr;
  return [&recorder, wave = *number, is_count = measure == "activated_cells"]() -> double
  {
    if (wave > recorder.tracker.n_waves())
      return NAN;
    MPI_Comm comm = recorder.graph.communicator();
    const double n_fired = count_and_sum(comm, recorder.cell_facts(wave)[WaveRecorder::onset])[0];
    if (is_count)
      return n_fired;
    const auto [n_repolarised, durations] =
        count_and_sum(comm, recorder.cell_beats(wave)[BeatBook::apd90]);
    return n_repolarised == n_fired ? durations / n_fired : NAN;
  };
}

WaveEvaluation::WaveEvaluation(const RunView &run, const WaveRecorder &recorder, Summary &summary)
    : is_excitable(find_excitable(run, recorder)),
      run(run),
      recorder(recorder),
      summary(summary),
      has_captured(recorder.pulses.pulses().size(), false)
{
  summary.set({"inexcitable_cells"}, count_flags(run.communicator(), is_excitable, false));
}

WaveResults WaveEvaluation::evaluate(const unsigned number,
                                     const std::vector<double> &node_activations)
{
  const Columns facts = recorder.cell_facts(number);
  WaveResults results{number,
                      recorder.cell_beats(number),
                      {},
                      facts[WaveRecorder::safety_factor],
                      facts[WaveRecorder::afterdepolarisations],
                      {}};
  for (std::size_t c = 0; c < is_excitable.size(); ++c)
    results.is_blocked.push_back(is_excitable[c] && std::isnan(facts[WaveRecorder::onset][c]) &&
                                 facts[WaveRecorder::reached][c] <=
                                     run.step().time() - recorder.together);
  summarize_velocities(results, facts, node_activations);
  summarize_cells(results, facts);
  return results;
}

void WaveEvaluation::summarize_cells(const WaveResults &results, const Columns &facts) const
{
  MPI_Comm comm = run.communicator();
  const auto path = [&](const char *name) -> std::vector<std::string> {
    return {"beats", std::to_string(results.number), name};
  };
  const auto [n_fired, activations] = count_and_sum(comm, results.beats[BeatBook::activation]);
  const auto [n_repolarised, durations] = count_and_sum(comm, results.beats[BeatBook::apd90]);
  summary.set(path("activated_cells"), n_fired);
  summary.set(path("blocked_cells"), count_flags(comm, results.is_blocked, true));
  Measure(activations / n_fired, none_fired).write(summary, path("mean_activation_ms"));
  // The mean of the cells that happen to have repolarised by the end would be too short.
  Measure(n_repolarised == n_fired ? durations / n_fired : NAN,
          n_fired == 0 ? none_fired
                       : "some cells have no APD90: they had not repolarised by the next beat or "
                         "by the end, or did not start from a diastolic voltage")
      .write(summary, path("mean_apd90_ms"));
  // Along a line of block, a few cells are cut short in most waves, which hardly moves a median.
  constexpr double enough = 0.9;
  const double typical = median(comm, results.beats[BeatBook::apd90]);
  Measure(n_repolarised >= enough * n_fired ? typical : NAN,
          n_fired == 0 ? none_fired : "over a tenth of the cells have no APD90")
      .write(summary, path("median_apd90_ms"));
  Measure(median(comm, facts[WaveRecorder::interval]), "its cells had not fired before")
      .write(summary, path("cycle_length_ms"));
  const auto [n_rested, diastoles] = count_and_sum(comm, facts[WaveRecorder::diastole]);
  Measure(n_rested == n_fired ? diastoles / n_fired : NAN,
          "some of its cells have no APD90 of a beat before")
      .write(summary, path("mean_diastolic_interval_ms"));
  Measure(median(comm, results.safety_factors), "no cell was fired by its neighbours")
      .write(summary, path("median_safety_factor"));
  summary.set(path("afterdepolarisations"), count_and_sum(comm, results.afterdepolarisations)[1]);
  if (results.number <= recorder.tracker.n_waves())
    summary.set_text(path("origin"), name_of(recorder.tracker.wave(results.number).origin));
}

void WaveEvaluation::summarize_velocities(WaveResults &results, const Columns &facts,
                                          const std::vector<double> &node_activations)
{
  MPI_Comm comm = run.communicator();
  const std::vector<double> &onsets = facts[WaveRecorder::onset];
  std::vector<double> conducted = results.beats[BeatBook::activation];
  bool has_fibre = false;
  for (std::size_t c = 0; c < onsets.size(); ++c)
  {
    has_fibre = has_fibre || (!std::isnan(onsets[c]) && is_fibre(run.cells()[c]));
    if (!std::isnan(facts[WaveRecorder::is_stimulated][c]))
      conducted[c] = NAN;
  }
  has_fibre = mpi::any(comm, has_fibre);
  const double n_conducted = count_and_sum(comm, conducted)[0];
  const double n_fired = count_and_sum(comm, onsets)[0];

  const std::vector<Extension> extensions = extensions_of(run, onsets);
  PlaneFit plane(run, node_activations, extensions);
  const char *too_few =
      n_fired == 0 ? none_fired : "fewer than two cells fired beyond those that were stimulated";
  if (n_conducted < 2 && !has_fibre)
  {
    plane.velocity = {NAN, too_few};
    plane.direction = {NAN, NAN, NAN};
  }
  results.velocities =
      local_velocities(run, recorder.graph, conducted, results.beats[BeatBook::apd90], extensions);
  const Measure local(median(comm, results.velocities),
                      n_conducted < 2 ? too_few : "no coupled cells fired one after the other");
  const Measure &headline = plane.velocity.is_known() ? plane.velocity : local;

  const std::string number = std::to_string(results.number);
  Measure(plane.first, none_fired).write(summary, {"beats", number, "first_activation_ms"});
  Measure(plane.last, none_fired).write(summary, {"beats", number, "last_activation_ms"});
  headline.write(summary, {"beats", number, "velocity_m_per_s"});
  plane.velocity.write(summary, {"beats", number, "fitted_m_per_s"});
  local.write(summary, {"beats", number, "median_local_m_per_s"});
  if (results.number == 1)
  {
    const std::string group = "conduction_velocity";
    headline.write(summary, {group, "m_per_s"});
    plane.velocity.write(summary, {group, "fitted_m_per_s"});
    local.write(summary, {group, "median_local_m_per_s"});
    Measure(plane.explained, plane.velocity.reason).write(summary, {group, "fit_r_squared"});
    for (unsigned d = 0; d < run.dimension(); ++d)
      Measure(plane.direction[d], plane.velocity.reason)
          .write(summary, {group, "direction", std::string(1, "xyz"[d])});
  }

  // A stimulus that covers all that can fire leaves nothing to conduct to.
  const double n_blocked = count_flags(comm, results.is_blocked, true);
  if (n_fired > 0 && (n_conducted > 0 || n_blocked == 0))
    if (const unsigned pulse = recorder.tracker.wave(results.number).pulse; pulse != no_index)
      has_captured[pulse] = true;
}

void WaveEvaluation::summarize_rhythm() const
{
  const double end = run.step().time();
  const double cycle_length = recorder.recent.summarize(run.communicator(), summary);
  summarize_persistence(recorder.tracker, cycle_length, recorder.together, end, summary);
  summarize_capture(recorder.pulses, has_captured, recorder.together, end, summary);
  summary.set({"rhythm", "cores"}, recorder.cores.n_cores());
}
} // namespace emi
