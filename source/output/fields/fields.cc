#include "output/fields/fields.h"

#include "base/mpi.h"
#include "base/text.h"
#include "output/drawing.h"
#include "output/fields/field_series.h"

#include <emi/base/registry.h>

#include <filesystem>

namespace emi
{
namespace
{
namespace fs = std::filesystem;

FieldGrid::Parts read_parts(const Parameters &parameters)
{
  const std::vector<std::string> names{"bath", "cells", "membranes", "junctions", "all"};
  const std::string entry = "Field parts";
  std::string text = parameters.text(
      entry, "all", "What the fields show: all, or some of bath, cells, membranes, junctions.");
  std::replace(text.begin(), text.end(), ',', ' ');
  FieldGrid::Parts parts{};
  for (const std::string &word : split(fold(text), ' '))
    if (const std::size_t kind = std::find(names.begin(), names.end(), word) - names.begin();
        kind < parts.size())
      parts[kind] = true;
    else if (kind < names.size())
      parts.fill(true);
    else
      parameters.refuse(entry, "must be all, or some of bath, cells, membranes, junctions." +
                                   suggest(word, names));
  if (parts == FieldGrid::Parts{})
    parameters.refuse(entry, "names no part. To write no fields, set 'Field interval = 0'");
  return parts;
}

std::string format_bytes(const double bytes)
{
  return bytes < 0.9995e9 ? format_number(bytes / 1e6, 3) + " MB"
                          : concatenate(std::fixed, std::setprecision(1), bytes / 1e9, " GB");
}

double bytes_in(const fs::path &folder)
{
  double bytes = 0;
  std::error_code error;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder, error))
    if (const std::uintmax_t size = entry.file_size(error); !error)
      bytes += static_cast<double>(size);
  return bytes;
}

/// A folder of the detail box is only made with its first file.
fs::path nearest_folder(fs::path folder)
{
  std::error_code ignored;
  while (!fs::exists(folder, ignored) && folder.has_relative_path())
    folder = folder.parent_path();
  return folder;
}

/// Potentials, membrane voltage and gap currents at regular times, for ParaView.
class Fields final : public Output
{
public:
  explicit Fields(const Parameters &parameters)
      : interval(
            parameters.real("Field interval", 1, "ms", Range::at_least(0),
                            "The time between the fields for ParaView. With 0 there are none.")),
        series(*all_series[parameters.choice(
                               "Field format", {"vtu", "xdmf"},
                               "With xdmf the grid is written only once, which suits long runs.") ==
                                   "vtu"
                               ? 0
                               : 1]),
        parts(read_parts(parameters))
  {
  }

  void start(const RunView &run) override
  {
    if (interval == 0)
      return;
    grid = Drawing::of(run)->field_grid(parts);
    if (!mpi::any(run.communicator(), grid->data.n_cells() > 0))
      throw InputError("The tissue has none of the 'Output/Field parts'.");
    if (!run.is_resumed())
      announce_size(run);
  }

  // A long step may pass several times, which are those of a run with steps of one tick.
  void record(const RunView &run) override
  {
    const Step &step = run.step();
    // Looking back into the next step needs the states of this one.
    if (grid && step.adapts)
      run.recorded_states();
    if (!step.completes(interval))
      return;
    std::error_code reported_on_writing;
    fs::create_directories(run.path("fields"), reported_on_writing);

    const auto now = static_cast<std::uint64_t>(std::llround(step.time() / step.tick));
    const std::uint64_t n_ticks = step.number == 0 ? 1 : std::llround(step.length / step.tick);
    for (Step single{now + 1 - n_ticks, 0, step.tick, 0, 0, {}}; single.number <= now;
         ++single.number)
      if (single.completes(interval))
      {
        const double share =
            static_cast<double>(now - single.number) / static_cast<double>(n_ticks);
        run.look_back(share, [&] { grid->set_values(run); });
        series.add_frame(run, *grid, single.number);
      }
  }

  // A resumed run may change the format, and keeps the frames of both.
  void serialize(const RunView &run, Archive &archive) override
  {
    for (const auto &each : all_series)
      each->serialize(archive);
    if (archive.is_loading() && grid)
      announce_size(run);
  }

  void finish(const RunView &run, Summary &) override
  {
    for (const auto &each : all_series)
      each->write_list(run);
  }

private:
  /// Throws InputError if the disk cannot hold the frames that are still to come.
  void announce_size(const RunView &run) const
  {
    const Step &step = run.step();
    const double spacing = std::max(interval, step.tick);
    const double n_frames = std::floor(step.end_time / spacing + 1e-6) -
                            (run.is_resumed() ? std::floor(step.time() / spacing + 1e-6) : -1);
    if (n_frames <= 0)
      return;
    const double needed = mpi::sum(run.communicator(), series.n_bytes(*grid, n_frames));
    const auto check_room = [&]
    {
      std::error_code unknown;
      // A new run first removes the fields of the last one.
      const double room =
          static_cast<double>(fs::space(nearest_folder(run.path("")), unknown).available) +
          (run.is_resumed() ? 0 : bytes_in(run.path("fields")));
      if (!unknown && needed > room)
        throw InputError("The fields would take ", format_bytes(needed), ", but the disk has only ",
                         format_bytes(room),
                         " free. In 'Output', lengthen the 'Field interval' or set it to 0, choose "
                         "fewer 'Field parts', "
                         "or set 'Field format = xdmf'.");
    };
    mpi::on_first_rank(run.communicator(), check_room);
    run.say(concatenate("The fields will take about ", format_bytes(needed), "."));
  }

  double interval;
  std::array<std::unique_ptr<FieldSeries>, 2> all_series{vtu_series(), xdmf_series()};
  FieldSeries &series;
  FieldGrid::Parts parts;
  std::unique_ptr<FieldGrid> grid;
};

const bool has_fields = Registry<Output>::add<Fields>("fields");
} // namespace

std::unique_ptr<Output> make_fields(const Parameters &parameters)
{
  return std::make_unique<Fields>(parameters);
}
} // namespace emi
