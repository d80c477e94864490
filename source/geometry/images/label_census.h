#pragma once

#include "geometry/images/label_grid.h"

namespace emi
{
/// Measures an image, or the elements made of it, slice by slice. Its areas are staircases.
class LabelCensus
{
public:
  LabelCensus(const Index3 &size, const Point &spacing, std::set<std::int64_t> bath_labels);

  void add_slice(const std::int64_t *labels);

  /// Adds what the other ranks have counted. Their margins count twice. Collective.
  void sum_over(MPI_Comm comm);

  /// Whether more than @p share of the voxels at which the values change differ from both sides.
  bool has_thin_pieces(double share) const;

  /// Whether a value mostly lies in many places or in single voxels, as a shade of grey does.
  bool is_scattered() const;

  double cell_fraction() const { return n_in_cells / n_voxels; }

  std::uint64_t n_labels = 0;
  double membrane_area = 0;
  double junction_area = 0;
  double n_at_changes = 0;

private:
  void add_face(std::int64_t label, std::int64_t other, unsigned axis);

  Index3 size;
  Point face_areas;
  std::set<std::int64_t> bath_labels;
  std::set<std::int64_t> present;
  std::vector<std::int64_t> previous;
  double n_voxels = 0;
  double n_in_cells = 0;
  double n_thin = 0;
  double n_corners = 0; ///< Voxels that differ from the one before them along every axis.
};
} // namespace emi
