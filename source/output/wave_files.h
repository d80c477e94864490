#pragma once

#include "measures/waves/wave_table.h"

namespace emi
{
/// The folder `waves`, which keeps what a run has measured of its earlier waves.
class WaveFiles
{
public:
  /// @p run must outlive this object, and this object its shelves.
  explicit WaveFiles(const RunView &run) : run(run) {}

  /// A file of it, such as `wave-000012.cells`, relative to the output directory.
  static std::string name_of(unsigned wave, const std::string &extension);

  /// For files with that @p extension, and rows that are the cells or their nodes. Collective.
  std::unique_ptr<Shelf> shelf(const std::string &extension, bool of_nodes);

  /// Warns if a file could not be read. Collective.
  void warn_of_losses() const;

private:
  const RunView &run;
  bool has_lost = false;
};
} // namespace emi
