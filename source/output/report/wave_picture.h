#pragma once

#include "measures/waves/wave_results.h"
#include "output/report/tissue_volume.h"

namespace emi
{
/**
 * The wave for the report, in a bounded amount of data: the cells are cut into a limited number
 * of segments along their axes, and a limited number of frames holds a byte for each. If the cells
 * are too many, a segment is a bin of the tissue, with the cells whose centres lie in it.
 */
class WavePicture
{
public:
  /// Collective, as are all members.
  explicit WavePicture(const RunView &run);

  /// @p events has how many cells have fired in this step, and how many have recovered.
  void record(const RunView &run, const std::vector<double> &cell_voltages,
              const std::array<double, 2> &events);
  void serialize(Archive &archive);

  /// Takes the waves in turn. Those that do not fit into the page get a script beside it.
  void add_wave(const RunView &run, const WaveResults &wave,
                const std::vector<double> &node_activations);

  /// The picture, on rank 0.
  Json finish(const RunView &run, const std::vector<bool> &is_excitable);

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

  /// Takes a value for each of this rank's cells. Gives rank 0 one for each cell, or each bin,
  /// as floats in base64.
  std::string of_items(const std::vector<double> &values);

  /// The means of the frames that wait, one frame after the other, on rank 0.
  std::vector<float> take_means();

  /// Turns those into bytes.
  void complete_frames();

  void drop_every_second_frame();

  MPI_Comm comm;
  bool keeps_frames; ///< Only rank 0 does.
  unsigned segments_per_cell = 1;
  std::optional<VoxelGrid> bins;
  unsigned n_segments = 0;
  std::vector<unsigned> first_segments; ///< Of each cell.

  // A frame is taken whenever the run has gone on by #spacing. Most of that is counted in cells
  // that fire, so that the frames crowd where a wave moves.
  double n_cells = 0;
  double progress = 0;
  double deferred = 0; ///< Progress that counts over the next steps.
  double spacing = 1. / 64;
  std::size_t most_frames;
  std::vector<double> times;
  std::vector<double> ranges; ///< For each frame, the voltages of the bytes 1 and 255.
  std::string frames;

  Json waves = Json::array();
  std::size_t n_wave_letters = 0;

  // Several frames travel to rank 0 at once, so that most steps send nothing.
  std::vector<Summand> waiting;
  std::uint16_t n_waiting = 0;
};
} // namespace emi
