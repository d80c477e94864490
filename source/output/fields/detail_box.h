#pragma once

#include "measures/waves/wave_recorder.h"
#include "output/wave_files.h"

#include <emi/base/parameters.h>

namespace emi
{
/// The folder `detail`: the fields and the maps of a part of a reduced tissue, at every node. Its
/// members mean what those of an Output do.
class DetailBox
{
public:
  explicit DetailBox(const Parameters &parameters);

  /// Its waves are those of the @p recorder.
  void start(const RunView &run, WaveRecorder &recorder);

  /// In each tick of a window, and after each step.
  void follow_voltages();

  void write_fields();
  void serialize(Archive &whole);
  void finish(unsigned n_waves, Summary &summary);

private:
  std::unique_ptr<Output> fields;
  Box box;
  const RunView *view = nullptr; ///< Null if there is no box.
  std::optional<WaveFiles> files;
  std::optional<BeatBook> of_nodes;
};

/// Saves or loads the @p book of some membrane nodes. Returns the number of beats in a checkpoint
/// of release 1.1.0 or earlier, of which it has then loaded the history.
std::optional<std::size_t> serialize_node_beats(Archive &archive, BeatBook &book);
} // namespace emi
