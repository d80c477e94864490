#pragma once

#include <emi/base/parameters.h>
#include <emi/output/output.h>

namespace emi
{
/// The subsection `Output/Electrodes`, with each array written out.
struct ElectrodeLayout
{
  /// @p taken has the names that no electrode may have.
  ElectrodeLayout(const Parameters &output, std::vector<std::string> taken);

  struct Electrode
  {
    std::string name;
    Point centre;
    double radius;
    std::optional<std::size_t> reference{}; ///< The one whose potential is subtracted.
  };

  /// What an electrode gets its own potential from.
  struct Source
  {
    RunView::Probe probe;
    std::string kind; ///< As the summary names it.
  };

  /// One for each electrode. It warns of those that have no bath. Collective.
  std::vector<Source> connect(const RunView &run) const;

  std::vector<Electrode> electrodes;

private:
  RunView::Kernel far_field(const RunView &run, const Electrode &electrode, const Box &cells) const;

  Parameters parameters;
  std::optional<double> floor;
};
} // namespace emi
