#pragma once

#include "resolution/cell_network.h"
#include "stepping/gating.h"
#include "stepping/windows/window_problem.h"

namespace emi
{
/**
 * Something with states that takes the ticks of a window.
 *
 * It packs all that it needs into Elements, since other ranks may take their ticks. The members
 * between gather() and scatter() get whichever elements have come to this rank.
 */
class WindowTerm
{
public:
  virtual ~WindowTerm() = default;

  /// The potentials start at @p u, and their lines change by @p slopes in a tick.
  virtual Elements gather(const Window &window, const Vector &u, const Vector &slopes) = 0;

  /// Adds to this rank's @p summand of the right-hand side. The first @p tick is 1.
  virtual void begin_tick(Elements &elements, unsigned tick, const Vector &deviations,
                          Vector &summand) = 0;

  /// As for a StepTerm.
  virtual bool has_deficit() const { return false; }
  virtual void subtract_deficit(const Elements & /*elements*/, const Vector & /*x*/,
                                Vector & /*summand*/)
  {
  }

  virtual void end_tick(Elements & /*elements*/, unsigned /*tick*/, const Vector & /*deviations*/)
  {
  }

  /// Gives the run what the ticks have made of the gathered elements.
  virtual void scatter(Elements &elements, const Window &window,
                       const WindowSolution &solution) = 0;
};

/// The ionic model of one @p region. It adds its mean current to that of the next level.
std::unique_ptr<WindowTerm> sites_in_windows(Membrane &membrane, unsigned region,
                                             const std::vector<double> &areas, double tick,
                                             TimeLevels &levels);

std::unique_ptr<WindowTerm> gates_in_windows(Gating &gating, const CellNetwork &network,
                                             double tick);

/// The arrays of an ionic or a junction model, which stand in @p elements from a @p first column
/// on.
class ModelColumns
{
public:
  ModelColumns(const IonicModel &model, Elements &elements, std::size_t first)
  {
    for (std::size_t s = 0; s < model.states.size(); ++s)
      states.push_back(elements.columns[first++].data());
    for (std::size_t p = 0; p < model.varying_parameters.size(); ++p)
      parameters.push_back(elements.columns[first++].data());
  }

  MembranePatch at(const std::vector<double> &voltage) const
  {
    return {voltage.size(), voltage.data(), states.data(), parameters.data()};
  }

  std::vector<double *> states;
  std::vector<const double *> parameters;
};
} // namespace emi
