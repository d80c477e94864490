#include "stepping/windows/window_sharing.h"

#include <utility>

namespace emi
{
namespace
{
/// A rank gets at least so many cells, since fewer would take less time than their messages.
constexpr std::uint64_t fewest_cells = 64;

/// Numbers the unknowns that a parcel needs: first its rows, then the others as they come up.
class ParcelNumbers
{
public:
  ParcelNumbers(const std::vector<unsigned> &rows, const unsigned n)
      : used(rows), numbers(places_in(rows, n))
  {
  }

  unsigned operator()(const unsigned unknown)
  {
    if (numbers[unknown] == no_index)
    {
      numbers[unknown] = used.size();
      used.push_back(unknown);
    }
    return numbers[unknown];
  }

  std::vector<unsigned> used;

private:
  std::vector<unsigned> numbers;
};

/// Writes some lists of unknowns, such as the columns in the rows of a matrix.
void write_lists(mpi::Message &message, const std::vector<unsigned> &starts,
                 const std::vector<unsigned> &items, const std::vector<unsigned> &chosen,
                 ParcelNumbers &number_of)
{
  std::vector<unsigned> lengths;
  std::vector<unsigned> numbers;
  for (const unsigned i : chosen)
  {
    lengths.push_back(starts[i + 1] - starts[i]);
    for (unsigned k = starts[i]; k < starts[i + 1]; ++k)
      numbers.push_back(number_of(items[k]));
  }
  message << lengths << numbers;
}

void write_rows(mpi::Message &message, const SparseMatrix &matrix,
                const std::vector<unsigned> &rows, ParcelNumbers &number_of)
{
  write_lists(message, matrix.row_start, matrix.columns, rows, number_of);
  for (const unsigned i : rows)
    message.write(matrix.values.data() + matrix.row_start[i],
                  matrix.row_start[i + 1] - matrix.row_start[i]);
}

/// Appends what write_lists() wrote, with the receiver's numbers for the parcel's unknowns.
void read_lists(mpi::Message &message, std::vector<unsigned> &starts, std::vector<unsigned> &items,
                const std::vector<unsigned> &numbers)
{
  for (const unsigned length : message.take<std::vector<unsigned>>())
    starts.push_back(starts.back() + length);
  for (const unsigned unknown : message.take<std::vector<unsigned>>())
    items.push_back(numbers[unknown]);
}

void read_rows(mpi::Message &message, SparseMatrix &matrix, const std::vector<unsigned> &numbers)
{
  const std::size_t first = matrix.values.size();
  read_lists(message, matrix.row_start, matrix.columns, numbers);
  matrix.values.resize(matrix.columns.size());
  message.read(matrix.values.data() + first, matrix.values.size() - first);
}

void read_values(mpi::Message &message, std::vector<double> &values)
{
  const auto further = message.take<std::vector<double>>();
  values.insert(values.end(), further.begin(), further.end());
}

/// Sets the entries of @p values that a @p list names.
template <typename T>
void read_into(mpi::Message &message, const std::vector<unsigned> &list, T *values)
{
  const auto read = message.take<std::vector<T>>();
  for (std::size_t k = 0; k < list.size(); ++k)
    values[list[k]] = read[k];
}

/// The entries of @p values that a @p list of consecutive numbers names.
template <typename T>
void write_stretch(mpi::Message &message, const std::vector<unsigned> &list, const T *values)
{
  (message << list.size()).write(values + (list.empty() ? 0 : list[0]), list.size());
}
} // namespace

std::vector<int> WindowSharing::destinations(const WindowProblem &own) const
{
  const std::uint64_t first = mpi::offset(comm, own.blocks.size());
  const std::uint64_t total = mpi::sum<std::uint64_t>(comm, own.blocks.size());
  const std::uint64_t n_ranks = mpi::size(comm);
  const std::uint64_t stretch = std::max((total + n_ranks - 1) / n_ranks, fewest_cells);

  // The bath and the copies go with the nearest cell, or else they stay.
  constexpr int unknown = -1;
  std::vector<int> ranks(own.matrix.n_rows(), unknown);
  std::vector<unsigned> queue = own.blocks.items;
  for (unsigned block = 0; block < own.blocks.size(); ++block)
    for (const unsigned row : own.blocks[block])
      ranks[row] = static_cast<int>((first + block) / stretch);
  for (std::size_t next = 0; next < queue.size() && queue.size() < ranks.size(); ++next)
    for (unsigned i = queue[next], k = own.matrix.row_start[i]; k < own.matrix.row_start[i + 1];
         ++k)
      if (const unsigned row = own.matrix.columns[k]; ranks[row] == unknown)
      {
        ranks[row] = ranks[i];
        queue.push_back(row);
      }
  std::replace(ranks.begin(), ranks.end(), unknown, mpi::rank(comm));
  return ranks;
}

WindowProblem WindowSharing::deal(WindowProblem &own)
{
  if (mpi::size(comm) == 1)
    return std::move(own);
  const std::size_t n_groups = own.groups.size();
  const auto parcel_for = [&](const int rank) -> Parcel &
  {
    Parcel &parcel = sent[rank];
    parcel.elements.resize(n_groups);
    return parcel;
  };
  const std::vector<int> ranks = destinations(own);
  for (unsigned row = 0; row < ranks.size(); ++row)
    parcel_for(ranks[row]).rows.push_back(row);
  for (unsigned block = 0; block < own.blocks.size(); ++block)
    parcel_for(ranks[*own.blocks[block].begin()]).blocks.push_back(block);
  for (std::size_t g = 0; g < n_groups; ++g)
    for (unsigned k = 0; k < own.groups[g].size(); ++k)
    {
      const SparseMatrix &rows = own.groups[g].voltages;
      const bool is_held = rows.row_start[k] == rows.row_start[k + 1];
      parcel_for(is_held ? mpi::rank(comm) : ranks[rows.columns[rows.row_start[k]]])
          .elements[g]
          .push_back(k);
    }

  mpi::Mail mail;
  for (const auto &[rank, parcel] : sent)
  {
    ParcelNumbers number_of(parcel.rows, ranks.size());
    mpi::Message body;
    write_rows(body, own.matrix, parcel.rows, number_of);
    write_rows(body, own.mass, parcel.rows, number_of);
    body << pick(own.source, parcel.rows) << pick(own.source_slope, parcel.rows);
    write_lists(body, own.blocks.start, own.blocks.items, parcel.blocks, number_of);
    for (std::size_t g = 0; g < n_groups; ++g)
    {
      write_rows(body, own.groups[g].voltages, parcel.elements[g], number_of);
      for (const std::vector<double> &column : own.groups[g].columns)
        body << pick(column, parcel.elements[g]);
    }
    (mail[rank] << parcel.rows.size() << pick(own.indices, number_of.used))
        .write(body.bytes.data(), body.bytes.size());
  }
  own.matrix = own.mass = {};
  mail = mpi::exchange(comm, std::move(mail));

  WindowProblem dealt;
  std::map<int, std::vector<GlobalIndex>> without_rows;
  for (auto &[rank, message] : mail)
  {
    const auto n_rows = message.take<std::size_t>();
    const auto indices = message.take<std::vector<GlobalIndex>>();
    const auto end_of_rows = indices.begin() + static_cast<long>(n_rows);
    received[rank].rows = consecutive(dealt.indices.size(), n_rows);
    dealt.indices.insert(dealt.indices.end(), indices.begin(), end_of_rows);
    without_rows[rank].assign(end_of_rows, indices.end());
  }
  dealt.groups.resize(n_groups);
  for (std::size_t g = 0; g < n_groups; ++g)
    dealt.groups[g].columns.resize(own.groups[g].columns.size());
  for (auto &[rank, message] : mail)
  {
    std::vector<unsigned> numbers = received[rank].rows;
    for (const GlobalIndex index : without_rows[rank])
    {
      numbers.push_back(dealt.indices.size());
      dealt.indices.push_back(index);
    }
    read_rows(message, dealt.matrix, numbers);
    read_rows(message, dealt.mass, numbers);
    read_values(message, dealt.source);
    read_values(message, dealt.source_slope);
    read_lists(message, dealt.blocks.start, dealt.blocks.items, numbers);
    for (Elements &group : dealt.groups)
    {
      const unsigned first = group.size();
      read_rows(message, group.voltages, numbers);
      received[rank].elements.push_back(consecutive(first, group.size() - first));
      for (std::vector<double> &column : group.columns)
        read_values(message, column);
    }
  }
  return dealt;
}

WindowSolution WindowSharing::collect(WindowProblem &solved, WindowSolution solution,
                                      const unsigned n_ticks, WindowProblem &own) const
{
  if (mpi::size(comm) == 1)
  {
    own = std::move(solved);
    return solution;
  }
  mpi::Mail mail;
  for (const auto &[rank, parcel] : received)
  {
    mpi::Message &message = mail[rank];
    write_stretch(message, parcel.rows, solution.last.data());
    write_stretch(message, parcel.rows, solution.mean.data());
    for (unsigned tick = 1; tick < n_ticks; ++tick)
      write_stretch(message, parcel.rows, solution.bends.data() + tick * solution.last.size());
    for (std::size_t g = 0; g < solved.groups.size(); ++g)
      for (const std::vector<double> &column : solved.groups[g].columns)
        write_stretch(message, parcel.elements[g], column.data());
  }

  const std::size_t n = own.indices.size();
  solution = {std::vector<double>(n), std::vector<double>(n),
              std::vector<float>((n_ticks + 1) * n)};
  for (auto &[rank, message] : mpi::exchange(comm, std::move(mail)))
  {
    const Parcel &parcel = sent.at(rank);
    read_into(message, parcel.rows, solution.last.data());
    read_into(message, parcel.rows, solution.mean.data());
    for (unsigned tick = 1; tick < n_ticks; ++tick)
      read_into(message, parcel.rows, solution.bends.data() + tick * n);
    for (std::size_t g = 0; g < own.groups.size(); ++g)
      for (std::vector<double> &column : own.groups[g].columns)
        read_into(message, parcel.elements[g], column.data());
  }
  return solution;
}
} // namespace emi
