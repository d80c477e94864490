#pragma once

#include "output/fields/field_grid.h"
#include "output/report/voxel_painter.h"

namespace emi
{
/// How the tissue of a view looks in files and pictures: as its meshes, or as a box for each cell.
class Drawing
{
public:
  /// @p run must outlive the result.
  static std::unique_ptr<Drawing> of(const RunView &run);

  virtual ~Drawing() = default;

  virtual std::unique_ptr<FieldGrid> field_grid(const FieldGrid::Parts &parts) const = 0;

  /// A grid with the finer of the two sets of arrays that it can show.
  virtual VtuWriter map_grid(VtuWriter::Deferred at_nodes, VtuWriter::Deferred at_cells) const = 0;

  /// Into how many segments a cell may be cut, so that each still has membrane nodes.
  virtual unsigned most_segments() const = 0;

  /// Gives the segment of this rank's cell c at a place along it, from 0 to 1.
  using SegmentAt = std::function<unsigned(std::size_t c, double along)>;

  virtual void paint_cells(VoxelPainter &painter, const SegmentAt &segment_at) const = 0;
};
} // namespace emi
