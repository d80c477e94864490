#include "base/machine.h"
#include "base/text.h"
#include "output/tables/time_series.h"
#include "studies/study.h"
#include "studies/tightenings.h"

namespace emi
{
namespace
{
/// Of one cell in one beat, in ms.
struct CellTimes
{
  double activation = NAN;
  double apd90 = NAN;
};

/// In the order of `cells.csv`: beat by beat.
std::vector<CellTimes> read_cells(const std::string &path)
{
  constexpr std::size_t activation_column = 6;
  std::vector<CellTimes> cells;
  read_time_series(path,
                   [&](const std::vector<double> &row) {
                     cells.push_back({row.at(activation_column), row.at(activation_column + 1)});
                   });
  return cells;
}

/// The change of the velocity that both runs have, the fitted one first, as a share of it.
double change_of_velocity(const Trial &base, const Trial &tightened)
{
  std::vector<std::string> names{"conduction_velocity.fitted_m_per_s",
                                 "conduction_velocity.median_local_m_per_s"};
  for (const auto &[name, value] : base.measures)
    if (name.rfind("conduction_velocity.between_probes_m_per_s.", 0) == 0)
      names.push_back(name);
  for (const std::string &name : names)
    if (const double change = tightened.measure(name) / base.measure(name) - 1; !std::isnan(change))
      return change;
  return NAN;
}

/// How a tightened run differs from the base. NaN where neither has the measure.
struct Difference
{
  Difference(const Study &study, const Trial &base, const Trial &tightened)
      : velocity(change_of_velocity(base, tightened))
  {
    std::vector<CellTimes> before = read_cells(study.path(base.folder + "/cells.csv"));
    std::vector<CellTimes> after = read_cells(study.path(tightened.folder + "/cells.csv"));
    has_same_cells = base.measure("cells") == tightened.measure("cells");
    if (!has_same_cells)
    {
      const auto means = [](const Trial &trial) -> std::vector<CellTimes> {
        return {
            {trial.measure("beats.1.mean_activation_ms"), trial.measure("beats.1.mean_apd90_ms")}};
      };
      before = means(base);
      after = means(tightened);
    }
    before.resize(std::max(before.size(), after.size()));
    after.resize(before.size());
    for (std::size_t k = 0; k < before.size(); ++k)
    {
      const double of_apd90 = std::abs(after[k].apd90 - before[k].apd90);
      activation = std::fmax(activation, std::abs(after[k].activation - before[k].activation));
      apd90 = std::fmax(apd90, of_apd90);
      apd90_share = std::fmax(apd90_share, of_apd90 / before[k].apd90);
      n_switched += std::isnan(before[k].activation) != std::isnan(after[k].activation) ? 1 : 0;
    }
    // Where all cells fire at once, no wave crosses the tissue.
    const double last = base.measure("beats.1.last_activation_ms");
    const double crossing = last - base.measure("beats.1.first_activation_ms");
    activation_share = activation / std::max(crossing, 0.1 * last);
    switched_share = n_switched / base.measure("cells");
  }

  /// The largest of the relative changes; NaN if there is nothing to compare.
  double weight() const
  {
    return std::fmax(std::fmax(std::abs(velocity), activation_share),
                     std::fmax(apd90_share, n_switched > 0 ? switched_share : NAN));
  }

  std::string text() const
  {
    const auto percent = [](const double share) { return format_number(100 * share, 2) + "%"; };
    std::vector<std::string> parts;
    if (!std::isnan(velocity))
      parts.push_back(concatenate("velocity ", velocity > 0 ? "+" : "", percent(velocity)));
    if (!std::isnan(activation))
      parts.push_back(concatenate("activation ", format_number(activation, 2), " ms (",
                                  percent(activation_share), ")"));
    if (!std::isnan(apd90))
      parts.push_back(
          concatenate("APD90 ", format_number(apd90, 2), " ms (", percent(apd90_share), ")"));
    if (n_switched > 0)
      parts.push_back(concatenate(n_switched, " activations come or go"));
    if (!has_same_cells)
      parts.emplace_back("in the means, since the cells are others");
    return parts.empty() ? "nothing to compare" : join(parts, ", ");
  }

  double velocity;
  double activation = NAN; ///< The largest of any cell and beat, in ms.
  double activation_share = NAN;
  double apd90 = NAN;
  double apd90_share = NAN;
  unsigned n_switched = 0; ///< Activations that only one of the runs has.
  double switched_share = 0;
  bool has_same_cells = true;
};

void compare(const Study &study, std::vector<Trial> &trials, StudyResults &results)
{
  const Trial &base = trials[0];
  const Trial *worst = nullptr;
  double worst_weight = -1;
  for (std::size_t k = 1; k < trials.size(); ++k)
  {
    Trial &trial = trials[k];
    const auto &[entry, value] = trial.changes[0];
    const std::string heading = concatenate("With '", entry, " = ", value, "': ");
    if (!trial.is_finished())
    {
      results.findings.push_back(heading + "not checked. " + trial.error);
      continue;
    }
    const Difference difference(study, base, trial);
    trial.set_measure("accuracy.velocity_change_percent", 100 * difference.velocity);
    trial.set_measure("accuracy.activation_change_ms", difference.activation);
    trial.set_measure("accuracy.apd90_change_ms", difference.apd90);
    trial.set_measure("accuracy.switched_activations", difference.n_switched);
    trial.set_measure("accuracy.largest_change_percent", 100 * difference.weight());
    results.findings.push_back(heading + difference.text() + ".");
    if (difference.weight() > worst_weight)
    {
      worst = &trial;
      worst_weight = difference.weight();
    }
  }

  results.answer["matters_most"] = worst == nullptr ? Json() : Json(worst->changes[0].entry);
  if (worst == nullptr)
    return results.findings.push_back(
        "No cell fired, or no other run finished, so the accuracy is not known.");
  if (std::isnan(base.measure("beats.1.mean_apd90_ms")))
    results.findings.emplace_back(
        "Not all cells repolarised by 'Time/End', so APD90 is checked in part or not at all.");
  results.findings.push_back(concatenate("'", worst->changes[0].entry,
                                         "' matters most: it changes a measure by ",
                                         format_number(100 * worst_weight, 2), "%."));
}
} // namespace

Status check_accuracy(const StudyBase &base)
{
  Study study(base);
  std::vector<Trial> trials{Trial({}, "base")};
  study.check(trials[0]);
  const std::vector<Trial> tightened = tightenings_of(trials[0], total_memory(base.comm));
  trials.insert(trials.end(), tightened.begin(), tightened.end());

  StudyResults results{"Accuracy check",
                       {},
                       {{"accuracy.velocity_change_percent"},
                        {"accuracy.activation_change_ms"},
                        {"accuracy.apd90_change_ms"}}};
  results.is_by_folder = true;
  std::vector<Trial *> possible;
  for (Trial &trial : trials)
  {
    for (const Trial::Change &change : trial.changes)
      results.entries.push_back(change.entry);
    try
    {
      study.check(trial);
    }
    catch (const InputError &error)
    {
      trial.error = error.what();
      continue;
    }
    study.recall(trial);
    possible.push_back(&trial);
  }

  study.console.say("An accuracy check of ", possible.size(), " runs.");
  study.run(possible);
  if (trials[0].is_finished() && !study.is_interrupted())
    mpi::on_first_rank(base.comm, [&] { compare(study, trials, results); });
  return study.close(trials, results);
}
} // namespace emi
