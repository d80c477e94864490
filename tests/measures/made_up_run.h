#pragma once

#include "measures/waves/wave_results.h"

#include <random>

namespace emi::test
{
/// A brick of slightly irregular cells whose activation times are given. Any ranks share it.
class MadeUpRun final : public RunView
{
public:
  /// Gives the ascending times at which the cell at a position fires.
  using Times = std::function<std::vector<double>(const Point &)>;

  static inline const Point cell_size{100, 20, 16};

  MadeUpRun(const std::array<int, 3> &counts, unsigned seed);

  /// What the measures find when each beat lasts that @p duration.
  struct Findings
  {
    std::map<std::string, double> summary; ///< By the paths, joined with dots.
    std::vector<WaveResults> waves;
    std::vector<CoreFinder::Sighting> cores;
  };

  Findings measure(const Times &times, double duration, double end);

  MPI_Comm communicator() const override { return MPI_COMM_WORLD; }
  unsigned dimension() const override { return 3; }
  const std::vector<CellOutline> &cells() const override { return outlines; }
  std::vector<double> cell_capacitances() const override { return areas; }
  std::vector<Junction> junctions() const override { return pairs; }
  std::vector<StimulusOutline> stimuli() const override { return {}; }
  const std::vector<Place> &membrane_nodes() const override { return nodes; }
  const std::vector<double> &node_areas() const override { return areas; }
  const Step &step() const override { return now; }
  const std::vector<double> &voltage() const override { return v; }
  void junction_currents(std::vector<double> &currents) const override
  {
    currents.assign(pairs.size(), 0.);
  }
  std::vector<bool> excitable_cells(const std::vector<bool> &) const override
  {
    return std::vector<bool>(outlines.size(), true);
  }

  // The measures need none of these.
  const Tissue &tissue() const override { throw std::logic_error(__func__); }
  const std::vector<std::vector<double>> &potentials() const override
  {
    throw std::logic_error(__func__);
  }
  BathProbe bath_probe(Point &) const override { throw std::logic_error(__func__); }
  std::string path(const std::string &) const override { throw std::logic_error(__func__); }
  void warn(const std::string &message) const override { throw std::logic_error(message); }

private:
  std::vector<CellOutline> outlines;
  std::vector<Junction> pairs;
  std::vector<Place> nodes;
  std::vector<double> areas;
  std::vector<double> v;
  Step now;
};
} // namespace emi::test
