#pragma once

#include "base/place_key.h"
#include "resolution/tissue_anatomy.h"

namespace emi
{
/// What lets a checkpoint recognise a tissue and its places, on any number of ranks.
class TissueKeys : public virtual TissueAnatomy
{
public:
  struct Keys
  {
    std::vector<PlaceKey> nodes;
    std::vector<PlaceKey> cells;
    std::vector<PlaceKey> junction_faces;
    std::vector<PlaceKey> contacts; ///< Of the unknowns on contacts.
    std::vector<GlobalIndex> contact_indices;
  };

  virtual Keys keys() const = 0;

  /// This rank's share of a few sums that almost any change of the mesh changes.
  virtual std::vector<double> digest() const = 0;
};
} // namespace emi
