// The peer of our ionic code: ten Tusscher's equations in a plain loop over the nodes, with libm.

#include "membrane/models/ten_tusscher.h"

#include <emi/base/registry.h>
#include <emi/membrane/ionic_model.h>

namespace emi
{
namespace
{
/// One node's step, in one pass: Rush–Larsen for the gates, forward Euler for the rest.
struct Node
{
  using Real = double;

  double voltage() const { return v; }
  static double stimulus() { return 0; }
  static double constant(const char *, const double value, const char *, const char *)
  {
    return value;
  }
  double state(const char *, double) { return old[n_read] = *where[n_read], old[n_read++]; }

  double gate(const char *, double, const double steady, const double time_constant)
  {
    double &w = *where[n_read++];
    return w = steady + (w - steady) * std::exp(-step / time_constant);
  }

  void set_rate(const double value, const double rate)
  {
    for (unsigned s = 0; s < n_read; ++s)
      if (old[s] == value)
        *where[s] = value + step * rate;
  }

  static double concentration(Ion, const char *, const double value, const char *) { return value; }
  static void set_current_of(Ion, double) {}
  static void add_variable(const char *, const char *, double) {}
  void set_current(const double value) { current = value; }

  template <typename IfTrue, typename IfFalse>
  static double branch(const bool condition, const IfTrue &if_true, const IfFalse &if_false)
  {
    return condition ? if_true() : if_false();
  }

  double v;
  double step;
  std::array<double *, 18> where{};
  std::array<double, 18> old{};
  unsigned n_read = 0;
  double current = 0;
};

class PlainTenTusscher final : public IonicModel
{
public:
  explicit PlainTenTusscher(const Parameters &parameters)
  {
    if (!parameters.in_use())
      return;
    const auto built_in =
        Registry<IonicModel>::select(Parameters(), "Model", "ten Tusscher-Panfilov", "");
    states = built_in->states;
    resting_potential = built_in->resting_potential;
  }

  void advance_then_current(const MembranePatch &patch, const double step, double *values) override
  {
    for (std::size_t i = 0; i < patch.size; ++i)
    {
      Node node{patch.voltage[i], step};
      for (std::size_t s = 0; s < node.where.size(); ++s)
        node.where[s] = patch.states[s] + i;
      const TenTusscher equations(node, WallLayer::epi);
      values[i] = node.current;
    }
  }

  void current(const MembranePatch &patch, double *values) override
  {
    advance_then_current(patch, 0, values);
  }
  void advance(const MembranePatch &patch, const double step) override
  {
    advance_then_current(patch, step, std::vector<double>(patch.size).data());
  }
};

const bool registered = Registry<IonicModel>::add<PlainTenTusscher>("plain ten Tusscher");
} // namespace
} // namespace emi
