#include "geometry/images/label_census.h"

#include "base/slices.h"

namespace emi
{
LabelCensus::LabelCensus(const Index3 &size, const Point &spacing,
                         std::set<std::int64_t> bath_labels)
    : size(size), bath_labels(std::move(bath_labels))
{
  const double depth = spacing[2] > 0 ? spacing[2] : 1;
  face_areas = {spacing[1] * depth, spacing[0] * depth, spacing[0] * spacing[1]};
}

void LabelCensus::add_face(const std::int64_t label, const std::int64_t other, const unsigned axis)
{
  if (label == other)
    return;
  const std::size_t n_bath = bath_labels.count(label) + bath_labels.count(other);
  if (n_bath < 2)
    (n_bath == 1 ? membrane_area : junction_area) += face_areas[axis];
}

void LabelCensus::add_slice(const std::int64_t *labels)
{
  const std::size_t width = size[0];
  bool is_in_cell = false;
  for (std::size_t y = 0, i = 0; y < size[1]; ++y)
    for (std::size_t x = 0; x < width; ++x, ++i)
    {
      const std::int64_t own = labels[i];
      const std::int64_t left = x > 0 ? labels[i - 1] : own;
      const std::int64_t right = x + 1 < width ? labels[i + 1] : own;
      const std::int64_t below = y > 0 ? labels[i - width] : own;
      const std::int64_t above = y + 1 < size[1] ? labels[i + width] : own;
      if (x == 0 || left != own)
      {
        present.insert(own);
        is_in_cell = bath_labels.count(own) == 0;
      }
      n_in_cells += is_in_cell ? 1 : 0;
      n_at_changes += left != own || right != own || below != own || above != own ? 1 : 0;
      n_thin +=
          is_in_cell && ((left != own && right != own) || (below != own && above != own)) ? 1 : 0;
      const std::int64_t behind = previous.empty() ? own : previous[i];
      n_corners +=
          is_in_cell && left != own && below != own && (behind != own || size[2] == 1) ? 1 : 0;
      add_face(own, left, 0);
      add_face(own, below, 1);
      add_face(own, behind, 2);
    }
  previous.assign(labels, labels + width * size[1]);
  n_voxels += static_cast<double>(previous.size());
  n_labels = present.size();
}

void LabelCensus::sum_over(MPI_Comm comm)
{
  for (double *count :
       {&membrane_area, &junction_area, &n_at_changes, &n_voxels, &n_in_cells, &n_thin, &n_corners})
    *count = mpi::sum(comm, *count);
  n_labels = mpi::size_of_union(comm, present);
}

bool LabelCensus::has_thin_pieces(const double share) const
{
  return n_labels > 4 && n_thin > share * n_at_changes;
}

// A box has one such corner.
bool LabelCensus::is_scattered() const
{
  return n_corners > std::min(2 * static_cast<double>(n_labels), n_in_cells / 3);
}
} // namespace emi
