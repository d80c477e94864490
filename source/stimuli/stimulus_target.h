#pragma once

#include <emi/base/parameters.h>

namespace emi
{
/// The part of the tissue that a stimulus acts on.
class StimulusTarget
{
public:
  explicit StimulusTarget(const Parameters &parameters)
      // Nodes on the sides of the box count, whatever the rounding of their coordinates.
      : box(parameters.box("A corner of the box in which the stimulus acts.").widened(1e-6)),
        condition(
            parameters.field("Where", 1, "", Range::any(),
                             "Within the box, it acts where this is not zero, as in 'cell == 3'."))
  {
  }

  bool contains(const Place &place) const
  {
    return box.contains(place.position) && condition(place) != 0;
  }

private:
  Box box;
  Field condition;
};
} // namespace emi
