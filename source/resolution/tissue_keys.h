#pragma once

#include "base/hash.h"
#include "base/place_key.h"
#include "resolution/tissue_anatomy.h"

namespace emi
{
/// Stands for the cell in the key of a place between two. It is no cell's, and a double holds it.
inline std::int64_t pair_key(const std::int64_t cell, const std::int64_t other)
{
  return -2 - static_cast<std::int64_t>(mix(mix(0, cell), other) >> 12);
}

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

    /// The faces again, by their two cells and their positions, as any resolution knows them.
    std::vector<PlaceKey> junction_places;
  };

  virtual Keys keys() const = 0;

  /// This rank's share of a few sums that almost any change of the mesh changes.
  virtual std::vector<double> digest() const = 0;
};
} // namespace emi
