#pragma once

#include "measures/beat_detector.h"

#include <emi/output/output.h>

namespace emi
{
/// All beats of one voltage, as at a probe. They are numbered by its own activations.
class SignalBeats
{
public:
  void add(const Step &step, double v);

  /// The last one may be open.
  std::vector<Beat> beats() const;

  std::size_t n_beats() const { return finished.size() + detector.open_beats().size(); }

  const BeatDetector &present() const { return detector; }

  /// Sets the members of `probes.NAME`.
  void summarize(const std::string &name, Summary &summary) const;

  /// See Output::follow(), for what summarize() writes under that @p name.
  std::function<double()> follow(const std::string &name, const std::string &measure) const;

  /// It is known by its position, so that a probe may be renamed, and a moved one starts afresh.
  void serialize(Archive &archive, const std::string &group, const Point &position,
                 unsigned dimension);

private:
  void load_release_1_1(const std::vector<double> &packed);

  BeatDetector detector{1};
  std::vector<Beat> finished;
  double highest = -Box::far;
};
} // namespace emi
