#include "simulation/export_system.h"

#include "base/file.h"
#include "base/text.h"

#include <emi/base/error.h>

namespace emi
{
namespace
{
/// The ranks append their lines in turn, so none holds the whole.
void write_in_turn(MPI_Comm comm, const std::string &path, const std::string &header,
                   const std::string &lines)
{
  for (int rank = 0; rank < mpi::size(comm); ++rank)
    mpi::collectively(comm,
                      [&]
                      {
                        if (rank != mpi::rank(comm))
                          return;
                        OutputFile file(path, rank > 0);
                        file.write(rank == 0 ? header : "");
                        file.write(lines);
                        file.close();
                      });
}
} // namespace

void export_system(const UnassembledSystem &system, const Vector &rhs, const std::string &directory)
{
  MPI_Comm comm = system.communicator();
  const IndexLayout &layout = system.layout();
  const std::uint64_t first = mpi::offset(comm, layout.n_owned());
  std::string lines;
  std::uint64_t n_entries = 0;
  assemble_owned_rows(layout, system.sum_of_parts())
      .for_each(
          [&](const unsigned i, const unsigned j, const double value)
          {
            if (j > first + i)
              return;
            lines += std::to_string(first + i + 1) + " " + std::to_string(j + 1) + " " +
                     format_number(value) + "\n";
            ++n_entries;
          });
  const std::uint64_t n = layout.global_size();
  write_in_turn(comm, directory + "/matrix.mtx",
                concatenate("%%MatrixMarket matrix coordinate real symmetric\n", n, " ", n, " ",
                            mpi::sum(comm, n_entries), "\n"),
                lines);

  lines.clear();
  std::vector<GlobalIndex> owned(layout.n_owned());
  for (unsigned i = 0; i < owned.size(); ++i)
    owned[i] = layout.index(i);
  for (const unsigned position : rhs.layout().positions(owned))
    lines += format_number(rhs[std::min(position, rhs.size())]) + "\n";
  write_in_turn(comm, directory + "/rhs.mtx",
                concatenate("%%MatrixMarket matrix array real general\n", n, " 1\n"), lines);
}
} // namespace emi
