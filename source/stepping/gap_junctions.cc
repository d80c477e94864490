#include "stepping/gap_junctions.h"

#include "base/text.h"
#include "parameters/formula.h"
#include "parameters/plausibility.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
Field read_cleft_width(const Parameters &parameters)
{
  const std::string entry = "Cleft width";
  Field width = parameters.field(entry, 0, "µm", Range::at_least(0),
                                 "Of the cleft between the two membranes of a junction, such as "
                                 "'15 nm'. With 0 there is none.");
  if (const double w = width.is_constant() ? width({}) : 0; w > 1 || (w > 0 && w < 0.001))
    parameters.warn(entry, "is far from the 0.015 µm of a real cleft. If it is not in µm, write "
                           "its unit after it");
  return width;
}

std::optional<Field> read_cleft_conductivity(const Parameters &parameters)
{
  const std::string entry = "Cleft conductivity";
  const std::string doc = "σ in the clefts.";
  if (fold(parameters.text(entry, "extracellular",
                           doc + " With 'extracellular', the bath's. May be an expression. "
                                 "[mS/cm]")) == "extracellular")
    return std::nullopt;
  return read_conductivity(parameters, entry, 20, doc);
}

constexpr double least_resistance = 1e-12;

/// 1/R_g where the junction is not closed.
class Conductance final : public Formula
{
public:
  Conductance(Field resistance, Field closed)
      : resistance(std::move(resistance)), closed(std::move(closed))
  {
  }

  unsigned inputs() const override { return inputs_of(resistance) | inputs_of(closed); }

  double value(const Place &place, const double moment) const override
  {
    return closed.at(place, moment) != 0 ? 0 : 1 / resistance.at(place, moment);
  }

  Bounds bounds(const Place &place, const double from, const double to) const override
  {
    const Bounds closing = bounds_of(closed, place, from, to);
    if (closing.lower > 0 || closing.upper < 0)
      return {};
    const Bounds range = bounds_of(resistance, place, from, to);
    return {closing.is_one_value() ? 1 / std::max(range.upper, least_resistance) : 0,
            1 / std::max(range.lower, least_resistance), range.may_jump || !closing.is_one_value()};
  }

  /// About the largest value until @p end. It is zero only if the junction never opens.
  double largest(const Place &place, const double end) const
  {
    if ((inputs() & time) == 0)
      return value(place, 0);
    if (const double bound = bounds(place, 0, end).upper; bound < 1 / least_resistance)
      return bound;
    double found = 0;
    for (const double moment : sample_times(end))
      found = std::max(found, 1 / resistance.at(place, moment));
    return found;
  }

private:
  Field resistance;
  Field closed;
};
} // namespace

GapJunctions::GapJunctions(const Parameters &root) : parameters(root.subsection("Gap junctions"))
{
  resistance =
      parameters.timed_field("Resistance", 0.0045, "kOhm*cm^2", {least_resistance, 1e30}, "R_g.");
  is_explicit = parameters.choice(
                    "Treatment", {"implicit", "explicit"},
                    "How the resistive current enters a step. The explicit form is the paper's.") ==
                "explicit";
  capacitance = parameters.field("Capacitance", 0.5, "µF/cm^2",
                                 is_explicit ? Range::positive() : Range::at_least(0), "C_g.");
  closed =
      parameters.timed_field("Closed", 0, "", Range::any(),
                             "Where this is not zero, a junction passes no resistive current.");
  if (is_explicit)
    refuse_time("'Treatment = explicit'");

  cleft_width = read_cleft_width(parameters);
  cleft_conductivity =
      read_cleft_conductivity(parameters.unused(cleft_width.is_constant() && cleft_width({}) == 0));
  model = Registry<JunctionModel>::select(parameters, "Model", "linear",
                                          "How the junctions close under a voltage.");
  if (model->is_gated() && is_explicit)
    parameters.refuse("Model", "needs 'Treatment = implicit'");
}

void GapJunctions::refuse_time(const std::string &purpose) const
{
  if (resistance.varies_in_time() || closed.varies_in_time())
    parameters.refuse(resistance.varies_in_time() ? "Resistance" : "Closed",
                      "depends on the time, which " + purpose + " does not take");
}

void GapJunctions::describe(Material &material, const double end) const
{
  const auto conductance = std::make_shared<const Conductance>(resistance, closed);
  const auto largest = [conductance, end](const Place &place)
  { return conductance->largest(place, end); };
  material.gap_capacitance = capacitance;
  material.gap_conductance = Formula::combine(
      resistance.is_constant() && closed.is_constant() ? Field(largest({})) : Field(largest),
      conductance);
  material.cleft_width = cleft_width;
  material.cleft_conductivity = cleft_conductivity;
  material.has_gated_junctions = model->is_gated() || material.gap_conductance.varies_in_time();
}
} // namespace emi
