#pragma once

#include <emi/simulation/simulation.h>

namespace emi
{
struct Setup;
struct TissueModel;

/// `Time/Start from`: the run whose last state is this one's first.
class EarlierRun
{
public:
  static constexpr const char *entry = "Time/Start from";

  /// Where one that is given as a parameter file is computed, within the output directory.
  static constexpr const char *folder = "start";

  explicit EarlierRun(const Parameters &root);

  bool is_given() const { return !path.empty(); }

  /// Whether @p file is to be run first, and is no result.
  static bool is_parameter_file(const std::string &file);

  /// What such a @p file is run with, so that it leaves a checkpoint in @p directory.
  static std::vector<std::string> overrides_for(const std::string &file,
                                                const std::string &directory);

  /// Finds its checkpoint, or computes it. Returns false if a signal has stopped that. Collective.
  bool obtain(const Setup &setup);

  /// Then gives the state to a model that has taken no step. Collective.
  void hand_over(Setup &setup, TissueModel &model) const;

  [[noreturn]] void refuse(const std::string &reason) const;

private:
  Status compute(const Setup &setup, const std::string &directory) const;

  Parameters time;
  std::string path;
  std::string checkpoint;
};
} // namespace emi
