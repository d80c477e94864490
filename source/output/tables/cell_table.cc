#include "output/tables/cell_table.h"

#include "base/shared_file.h"
#include "base/slices.h"
#include "base/text.h"

namespace emi
{
namespace
{
struct CellRow
{
  std::int64_t cell;
  std::int64_t tag;
  Point centre;
  double activation;
  double apd90;
  double upstroke;
};

/// The rows of one beat. Each rank has those of a slice of the cells' numbers, ascending.
class BeatRows
{
public:
  BeatRows(const RunView &run, const mpi::Slices &slices, const BeatDetector::Beat &beat)
      : comm(run.communicator()), slices(slices)
  {
    for (std::size_t c = 0; c < run.cells().size(); ++c)
    {
      const CellOutline &cell = run.cells()[c];
      rows.push_back({cell.number, cell.tag, cell.centre, beat.activation[c], beat.apd90[c],
                      beat.upstroke[c]});
    }
    rows = mpi::send(comm, std::move(rows),
                     [&](const CellRow &row) { return slices.rank_of(row.cell); });
    std::sort(rows.begin(), rows.end(),
              [](const CellRow &a, const CellRow &b) { return a.cell < b.cell; });
  }

  /// Flags the cells that did not fire, though a neighbour had by the time @p latest. Collective.
  std::vector<char> find_blocked(const std::vector<std::array<std::int64_t, 2>> &own_junctions,
                                 const double latest) const
  {
    std::vector<std::int64_t> reached;
    for (const unsigned side : {0, 1})
      for (const auto &junction : mpi::send(
               comm, own_junctions, [&](const auto &pair) { return slices.rank_of(pair[side]); }))
        if (rows[row_of(junction[side])].activation <= latest)
          reached.push_back(junction[1 - side]);
    std::vector<char> blocked(rows.size(), 0);
    for (const std::int64_t cell : mpi::send(
             comm, std::move(reached), [&](const std::int64_t c) { return slices.rank_of(c); }))
      blocked[row_of(cell)] = static_cast<char>(std::isnan(rows[row_of(cell)].activation));
    return blocked;
  }

  /// Over the cells that have a measure. Collective.
  std::pair<double, double> count_and_mean(double CellRow::*measure) const
  {
    std::array<double, 2> sums{};
    for (const CellRow &row : rows)
      if (!std::isnan(row.*measure))
        sums = {sums[0] + 1, sums[1] + row.*measure};
    mpi::reduce(comm, MPI_SUM, sums.data(), sums.size());
    return {sums[0], sums[1] / sums[0]};
  }

  std::vector<CellRow> rows;

private:
  std::size_t row_of(const std::int64_t cell) const
  {
    return std::lower_bound(rows.begin(), rows.end(), cell,
                            [](const CellRow &row, const std::int64_t c) { return row.cell < c; }) -
           rows.begin();
  }

  MPI_Comm comm;
  const mpi::Slices &slices;
};

std::string line_of(const CellRow &row, const std::string &beat, const bool is_blocked)
{
  const auto field = [](const double value)
  { return (std::isnan(value) ? "" : format_number(value, 8)) + ","; };
  return std::to_string(row.cell) + "," + std::to_string(row.tag) + "," + field(row.centre[0]) +
         field(row.centre[1]) + field(row.centre[2]) + beat + "," + field(row.activation) +
         field(row.apd90) + field(row.upstroke) + (is_blocked ? "1\n" : "0\n");
}
} // namespace

void write_cell_table(const RunView &run, const BeatDetector &detector, const double block_delay,
                      Summary &summary)
{
  MPI_Comm comm = run.communicator();
  std::int64_t last_cell = 0;
  for (const CellOutline &cell : run.cells())
    last_cell = std::max(last_cell, cell.number);
  const mpi::Slices slices(comm, mpi::max(comm, last_cell) + 1);
  const auto junctions = run.junctions();

  constexpr std::string_view heading =
      "cell,tag,x_um,y_um,z_um,beat,activation_ms,apd90_ms,peak_upstroke_v_per_s,blocked\n";
  std::vector<Extent> extents{{0, mpi::rank(comm) == 0 ? heading : ""}};
  std::uint64_t end = heading.size();
  std::vector<std::string> texts(detector.beats().size());
  for (std::size_t k = 0; k < texts.size(); ++k)
  {
    const BeatRows beat(run, slices, detector.beats()[k]);
    const std::vector<char> blocked = beat.find_blocked(junctions, run.step().time() - block_delay);
    const std::string number = std::to_string(k + 1);
    for (std::size_t c = 0; c < beat.rows.size(); ++c)
      texts[k] += line_of(beat.rows[c], number, blocked[c] != 0);
    const auto [n_activated, activation] = beat.count_and_mean(&CellRow::activation);
    summary.set({"beats", number, "activated_cells"}, n_activated);
    summary.set({"beats", number, "blocked_cells"},
                mpi::sum(comm, std::count(blocked.begin(), blocked.end(), 1)));
    summary.set({"beats", number, "mean_activation_ms"}, activation);
    // The mean of the cells that happen to have repolarised by the end would be too short.
    const auto [n_repolarised, apd90] = beat.count_and_mean(&CellRow::apd90);
    summary.set({"beats", number, "mean_apd90_ms"}, n_repolarised == n_activated ? apd90 : NAN);
    extents.push_back({end + mpi::offset(comm, texts[k].size()), texts[k]});
    end += mpi::sum<std::uint64_t>(comm, texts[k].size());
  }
  replace_shared_file(comm, run.path("cells.csv"), extents);
}
} // namespace emi
