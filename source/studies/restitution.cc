#include "studies/restitution.h"

#include "base/text.h"

namespace emi
{
namespace
{
/// A measure of a wave, or with a probe's @p path of one of its beats.
double of_beat(const Trial &trial, const std::string &path, const unsigned beat,
               const std::string &name)
{
  return trial.measure(concatenate(path, "beats.", beat, ".", name));
}

/// The number of the first beat from @p onset on; zero if there is none, or none before it.
unsigned find_beat(const Trial &trial, const std::string &path, const double onset)
{
  const char *start = path.empty() ? "first_activation_ms" : "activation_ms";
  unsigned beat = 1;
  while (of_beat(trial, path, beat, start) < onset)
    ++beat;
  return beat > 1 && of_beat(trial, path, beat, start) >= onset ? beat : 0;
}

/// Returns the number of the probe's S2 beat, or zero.
unsigned add_probe_measures(Trial &trial, const std::string &path, const double onset)
{
  const unsigned beat = find_beat(trial, path, onset);
  trial.set_measure("restitution." + path + "diastolic_interval_ms",
                    of_beat(trial, path, beat, "activation_ms") -
                        of_beat(trial, path, beat - 1, "activation_ms") -
                        of_beat(trial, path, beat - 1, "apd90_ms"));
  trial.set_measure("restitution." + path + "apd90_ms", of_beat(trial, path, beat, "apd90_ms"));
  return beat;
}

void add_wave_measures(Trial &trial, const unsigned wave)
{
  for (const auto &[own, name] : {std::pair("diastolic_interval_ms", "mean_diastolic_interval_ms"),
                                  {"apd90_ms", "mean_apd90_ms"},
                                  {"velocity_m_per_s", "velocity_m_per_s"}})
    trial.set_measure(concatenate("restitution.", own), of_beat(trial, "", wave, name));
}

/// Whether an earlier wave fired more cells. Means over different cells would not compare.
bool is_partial_wave(const Trial &trial, const unsigned wave)
{
  for (unsigned earlier = 1; earlier < wave; ++earlier)
    if (of_beat(trial, "", earlier, "activated_cells") >
        of_beat(trial, "", wave, "activated_cells"))
      return true;
  return false;
}

/// The paths of the probes in a summary, each with its dot.
std::vector<std::string> probes_of(const Trial &trial)
{
  constexpr std::string_view last = "peak_mv";
  std::vector<std::string> paths;
  for (const auto &[name, value] : trial.measures)
    if (name.rfind("probes.", 0) == 0 && name.substr(name.rfind('.') + 1) == last)
      paths.push_back(name.substr(0, name.size() - last.size()));
  return paths;
}
} // namespace

std::optional<Restitution> Restitution::among(const std::vector<std::string> &entries)
{
  for (const std::string &entry : entries)
    if (const std::vector<std::string> path = split(entry_key(entry), '/');
        path.size() == 3 && path[0] == "stimuli" && path[2] == "s2 interval")
      return Restitution(entry);
  return std::nullopt;
}

double Restitution::onset(const Trial &trial) const
{
  const std::string stimulus = entry.substr(0, entry.rfind('/') + 1);
  const double interval = trial.number(entry);
  return interval > 0
             ? trial.number(stimulus + "Start") + interval +
                   (trial.number(stimulus + "Count") - 1) * trial.number(stimulus + "Period")
             : NAN;
}

void Restitution::run_shared_beats(Study &study, std::vector<Trial> &trials) const
{
  std::vector<Trial> shared;
  std::vector<std::vector<std::size_t>> branches;
  for (const TrialGroup &group : group_trials(trials, {entry}))
  {
    const Trial &first = trials[group.members[0]];
    double end = first.number("Time/End");
    std::vector<std::size_t> open;
    for (const std::size_t k : group.members)
    {
      end = std::fmin(end, onset(trials[k]));
      if (!trials[k].is_finished() && !trials[k].resumes)
        open.push_back(k);
    }
    // A whole step earlier, which no rounding brings into the pulse.
    const double step = first.number("Time/Step");
    end = (std::floor(end / step + 1e-6) - 1) * step;
    if (open.empty() || group.members.size() < 2 || !(end > 0))
      continue;

    // The folder's name has the time, which a sweep with further intervals may change.
    Trial &beats = shared.emplace_back(group.common, "s1-until-" + format_number(end, 10));
    beats.overrides = {entry + "=0", "Time/End=" + format_number(end, 12)};
    if (first.number("Output/Checkpoint interval") == 0)
      beats.overrides.push_back("Output/Checkpoint interval=" + format_number(2 * end, 12));
    study.check(beats);
    study.recall(beats);
    branches.push_back(open);
  }

  study.run(pointers_to(shared));
  for (std::size_t g = 0; g < shared.size(); ++g)
    for (const std::size_t k : branches[g])
      trials[k].origin = shared[g].is_finished() ? shared[g].folder : "";
}

void Restitution::evaluate(std::vector<Trial> &trials, StudyResults &results) const
{
  std::vector<std::string> missed;
  std::vector<std::string> partial;
  std::vector<std::string> cut_short;
  for (Trial &trial : trials)
  {
    if (!trial.is_finished())
      continue;
    const std::vector<std::string> probes = probes_of(trial);
    const bool is_tissue = !std::isnan(trial.measure("dofs"));
    const unsigned beat = is_tissue ? find_beat(trial, "", onset(trial))
                                    : add_probe_measures(trial, "probes.v.", onset(trial));
    const bool is_partial = is_tissue && is_partial_wave(trial, beat);
    if (is_tissue)
    {
      add_wave_measures(trial, is_partial ? 0 : beat);
      for (const std::string &path : probes)
        add_probe_measures(trial, path, onset(trial));
    }
    if (beat == 0 && !std::isnan(onset(trial)))
      missed.push_back(trial.folder);
    else if (is_partial)
      partial.push_back(trial.folder);
    else if (beat > 0 && std::isnan(trial.measure(is_tissue ? "restitution.apd90_ms"
                                                            : "restitution.probes.v.apd90_ms")))
      cut_short.push_back(trial.folder);
  }
  if (!missed.empty())
    results.findings.push_back(
        "The S2 pulse gave no beat of its own, or came after 'Time/End', in " + join(missed, ", ") +
        ".");
  if (!partial.empty())
    results.findings.push_back("The S2 beat reached only a part of the tissue in " +
                               join(partial, ", ") + ".");
  if (!cut_short.empty())
    results.findings.push_back("The S2 beat had not repolarised by 'Time/End' in " +
                               join(cut_short, ", ") + ".");

  const std::string interval = "restitution.diastolic_interval_ms";
  results.plots = {
      {"restitution.apd90_ms", interval}, {"restitution.velocity_m_per_s", interval}, {interval}};
  if (!std::isnan(trials[0].number("Single cell/Pacing beats")))
    results.plots = {
        {"restitution.probes.v.apd90_ms", "restitution.probes.v.diastolic_interval_ms"}};
}
} // namespace emi
