#include "resolution/contact_checks.h"

#include "base/text.h"
#include "discretization/contact_unknowns.h"
#include "discretization/coupling.h"
#include "discretization/inner_faces.h"

namespace emi
{
namespace
{
void warn_of_coarse_clefts(const Tissue &tissue, const Console &console)
{
  MPI_Comm comm = tissue.communicator();
  const std::vector<CoarseCleft> clefts = mpi::gather(comm, coupling_of(tissue).coarse_clefts);
  const std::uint64_t n_clefts = mpi::sum(comm, coupling_of(tissue).n_clefts);
  if (clefts.empty())
    return;
  const auto count = [&](const auto &test)
  { return std::count_if(clefts.begin(), clefts.end(), test); };
  Box box;
  for (const CoarseCleft &cleft : clefts)
    box.include(cleft.centre);
  std::vector<std::string> axes;
  for (unsigned d = 0; d < 3; ++d)
    if (count([&](const CoarseCleft &cleft) { return cleft.is_one_face_wide[d]; }) > 0)
      axes.emplace_back(1, "xyz"[d]);
  const CoarseCleft &first = *std::min_element(clefts.begin(), clefts.end(),
                                               [](const CoarseCleft &a, const CoarseCleft &b)
                                               { return a.cells < b.cells; });
  const auto n_at_sides = count([](const CoarseCleft &cleft) { return !cleft.is_axial; });
  const auto position = [&](const Point &p) { return format_position(p, tissue.dimension()); };
  console.warn(clefts.size(), " of ", n_clefts,
               " clefts have no node inside their rim, and so stay at the bath's potential. ",
               clefts.size() > 1
                   ? "They lie from " + position(box.lower) + " to " + position(box.upper) + ". "
                   : "",
               "The first is between the cells ", first.cells[0], " and ", first.cells[1], ", at ",
               position(first.centre), ". Make the elements smaller",
               axes.empty() ? "" : " along " + join(axes, " and "), ", or raise 'Tissue/Degree'.",
               n_at_sides == 0 ? ""
                               : concatenate(" ", n_at_sides,
                                             " of them lie at the sides of cells: a 'Cleft width' "
                                             "such as '0.015 * axial' leaves those out."));
}
} // namespace

void check_membranes(MPI_Comm comm, const std::uint64_t n_nodes, const std::uint64_t n_loose_cells,
                     const Console &console)
{
  if (mpi::sum(comm, n_nodes) == 0)
    throw InputError("The tissue has no membrane: no face of a cell touches the bath. Check that "
                     "the meshes of cells and bath meet, and the bath tags.");
  if (const std::uint64_t n = mpi::sum(comm, n_loose_cells); n > 0)
    console.warn(n, " cells touch neither the bath nor another cell, and take no part.");
}

void warn_of_inner_faces(const std::uint64_t count, const Point &example, const unsigned dimension,
                         const Console &console)
{
  console.warn(count,
               " faces of cells have no partner and are insulated, although they "
               "lie inside the tissue, such as the one at ",
               format_position(example, dimension),
               ". Unless there is a hole on purpose, raise 'Bridged gap' or mend the mesh.");
}

void check_contacts(const Tissue &tissue, const Console &console)
{
  MPI_Comm comm = tissue.communicator();
  const Coupling &coupling = coupling_of(tissue);
  const std::vector<std::vector<unsigned>> unknowns = contact_unknowns(tissue);
  std::uint64_t n_loose = 0;
  for (std::size_t s = 0; s < unknowns.size(); ++s)
    n_loose += tissue.subdomains()[s].cell() != bath && unknowns[s].empty() ? 1 : 0;
  check_membranes(comm, coupling.membrane.size(), n_loose, console);

  const Field &width = tissue.material().cleft_width;
  if (!coupling.has_clefts && (!width.is_constant() || width({}) > 0))
    console.warn("No junction has a cleft. Check the 'Cleft width', and that cells touch.");
  warn_of_coarse_clefts(tissue, console);

  if (const InnerFreeFaces inner(tissue); inner.count > 0)
    warn_of_inner_faces(inner.count, inner.example, tissue.dimension(), console);
}
} // namespace emi
