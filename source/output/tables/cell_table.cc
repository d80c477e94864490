#include "output/tables/cell_table.h"

#include "base/file.h"
#include "base/shared_file.h"
#include "base/text.h"
#include "output/tables/time_series.h"

namespace emi
{
namespace
{
constexpr std::string_view heading =
    "cell,tag,x_um,y_um,z_um,beat,activation_ms,apd90_ms,peak_upstroke_v_per_s,blocked,"
    "velocity_m_per_s,safety_factor,afterdepolarisations,excitable";

struct CellRow
{
  std::int64_t cell;
  std::int64_t tag;
  std::array<double, 12> numbers; ///< The other columns.
};

std::string field_for(const double number)
{
  return std::isnan(number) ? "," : "," + format_number(number, 8);
}

std::uint64_t count_cells(const RunView &run)
{
  std::int64_t last = 0;
  for (const CellOutline &cell : run.cells())
    last = std::max(last, cell.number);
  return mpi::max(run.communicator(), last) + 1;
}
} // namespace

CellTable::CellTable(const RunView &run, const std::vector<bool> &is_excitable)
    : run(run),
      is_excitable(is_excitable),
      slices(run.communicator(), count_cells(run)),
      partial(unique_partial_name(run.communicator(), run.path("cells.csv")))
{
  MPI_Comm comm = run.communicator();
  std::string names(heading);
  std::vector<std::int64_t> numbers;
  for (const CellOutline &cell : run.cells())
    numbers.push_back(cell.number);
  for (const auto &[name, values] : run.drawn_values())
  {
    names += "," + csv_field(name);
    const std::vector<double> own =
        mpi::SliceAccess(comm, count_cells(run), numbers).deliver(values);
    endings.resize(own.size());
    for (std::size_t k = 0; k < own.size(); ++k)
      endings[k] += field_for(own[k]);
  }
  size = (names += '\n').size();
  write_shared_file(comm, partial, {{0, mpi::rank(comm) == 0 ? std::string_view(names) : ""}},
                    false);
}

void CellTable::add(const WaveResults &wave)
{
  std::vector<CellRow> rows;
  for (std::size_t c = 0; c < run.cells().size(); ++c)
  {
    const CellOutline &cell = run.cells()[c];
    rows.push_back({cell.number,
                    cell.tag,
                    {cell.centre[0], cell.centre[1], cell.centre[2],
                     static_cast<double>(wave.number), wave.beats[BeatBook::activation][c],
                     wave.beats[BeatBook::apd90][c], wave.beats[BeatBook::upstroke][c],
                     wave.is_blocked[c] ? 1. : 0, wave.velocities[c], wave.safety_factors[c],
                     std::fmax(wave.afterdepolarisations[c], 0.), is_excitable[c] ? 1. : 0}});
  }
  rows = mpi::send(run.communicator(), std::move(rows),
                   [&](const CellRow &row) { return slices.rank_of(row.cell); });
  std::sort(rows.begin(), rows.end(),
            [](const CellRow &a, const CellRow &b) { return a.cell < b.cell; });

  std::string text;
  for (const CellRow &row : rows)
  {
    text.append(std::to_string(row.cell)).append(",").append(std::to_string(row.tag));
    for (const double number : row.numbers)
      text += field_for(number);
    text.append(endings.empty() ? "" : endings[row.cell - slices.first()]) += '\n';
  }
  size = append_to_shared_file(run.communicator(), partial, size, text);
}

void CellTable::close() const
{
  mpi::on_first_rank(run.communicator(), [&] { rename_file(partial, run.path("cells.csv")); });
}
} // namespace emi
