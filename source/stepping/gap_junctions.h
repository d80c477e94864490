#pragma once

#include <emi/discretization/tissue.h>
#include <emi/membrane/junction_model.h>

namespace emi
{
/// The subsection `Gap junctions`.
struct GapJunctions
{
  explicit GapJunctions(const Parameters &root);

  /**
   * Sets the members of @p material that concern junctions and clefts. If the conductance varies in
   * time, the matrices get about the largest that it has until @p end ms.
   */
  void describe(Material &material, double end) const;

  /// Throws InputError if the conductance varies in time, which @p purpose has no use for.
  void refuse_time(const std::string &purpose) const;

  Parameters parameters;
  Field resistance;
  Field closed;
  Field capacitance;
  bool is_explicit; ///< Whether the resistive current is taken from the start of a step.
  std::unique_ptr<JunctionModel> model;
  Field cleft_width;
  std::optional<Field> cleft_conductivity;
};
} // namespace emi
