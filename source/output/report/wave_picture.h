#pragma once

#include "measures/beat_detector.h"
#include "output/report/tissue_volume.h"

namespace emi
{
/**
 * The wave for the report, in a bounded amount of data: the cells are cut into a limited number
 * of segments along their axes, and a limited number of frames holds a byte for each. If the cells
 * are too many, a segment is a tile of the tissue, with the cells whose centres lie in it.
 */
class WavePicture
{
public:
  /// Collective, as are all members.
  explicit WavePicture(const RunView &run);

  void record(const RunView &run, const std::vector<double> &cell_voltages);
  void serialize(Archive &archive);

  /// The picture, on rank 0, with the first activation of the membrane nodes, and the cells' beats.
  Json finish(const RunView &run, const std::vector<double> &node_activation,
              const std::vector<BeatDetector::Beat> &beats);

private:
  /// For cell @p c of this rank.
  unsigned segment_at(std::size_t c, double along) const;

  /// A rank's share of the mean over a segment, in one of several frames.
  struct Summand
  {
    std::uint16_t frame;
    std::uint16_t segment;
    float sum;
    float count;
  };

  /// Appends this rank's, of the nodes' values or else of the cells'. NaN does not count.
  void add_summands(const RunView &run, const std::vector<double> &at_nodes,
                    const std::vector<double> &of_cells);

  /// Takes a value for each of this rank's cells. Gives rank 0 one for each cell, or each tile.
  Json of_items(const std::vector<double> &values);

  /// The means of the frames that wait, one frame after the other, on rank 0.
  std::vector<float> take_means();

  /// Turns those into bytes.
  void complete_frames();

  MPI_Comm comm;
  bool keeps_frames; ///< Only rank 0 does.
  unsigned segments_per_cell = 1;
  std::optional<VoxelGrid> tiles;
  unsigned n_segments = 0;
  std::vector<unsigned> first_segments; ///< Of each cell.

  std::uint64_t stride = 1; ///< Steps between frames.
  std::vector<double> times;
  std::string frames;

  // Several frames travel to rank 0 at once, so that most steps send nothing.
  std::vector<Summand> waiting;
  std::uint16_t n_waiting = 0;
};
} // namespace emi
