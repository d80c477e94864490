#include "geometry/readers/element_matching.h"

#include "base/point_hash.h"
#include "base/slices.h"

namespace emi
{
namespace
{
/// An element, known by 128 bits that its corners give in any order, and a value at it.
struct Record
{
  std::array<std::uint64_t, 2> name;
  double value;
  unsigned element;
  bool is_found;
};

std::vector<Record> records_of(const RawMesh &mesh, const unsigned dimension,
                               const bool by_positions)
{
  const std::vector<Point> points =
      by_positions ? mesh.positions(mesh.corners) : std::vector<Point>();
  std::vector<Record> records;
  std::size_t first = 0;
  for (unsigned e = 0; e < mesh.shapes.size(); first += n_corners(mesh.shapes[e++]))
    if (dimension_of(mesh.shapes[e]) == dimension)
    {
      Record &record = records.emplace_back(Record{{}, 0, e, false});
      for (std::size_t c = first; c < first + n_corners(mesh.shapes[e]); ++c)
        for (const unsigned half : {0, 1})
          record.name[half] +=
              by_positions ? hash_of(points[c], mix(0, half)) : mix(mix(0, half), mesh.corners[c]);
    }
  return records;
}

/**
 * Looks for the elements of @p mesh that have @p dimension among those of @p other, which may have
 * @p values. One of the two may lack nodes, and then refers to the other's.
 */
std::vector<Record> look_up(const RawMesh &mesh, const unsigned dimension, const RawMesh &other,
                            const std::vector<double> *values)
{
  MPI_Comm comm = mesh.comm;
  const bool by_positions =
      mesh.n_nodes() > 0 && other.n_nodes() > 0 && mpi::any(comm, other.nodes != mesh.nodes);
  std::vector<Record> offers = records_of(other, dimension, by_positions);
  for (Record &offer : offers)
  {
    offer.value = values != nullptr ? (*values)[offer.element] : 0;
    offer.is_found = true;
  }
  if (!by_positions &&
      !mpi::any(comm, other.corners != mesh.corners || other.shapes != mesh.shapes))
    return offers;

  const int n_ranks = mpi::size(comm);
  const auto home = [&](const Record &record) { return mpi::home_of(record.name[0], n_ranks); };
  const auto precedes = [](const Record &a, const Record &b) { return a.name < b.name; };
  offers = mpi::send(comm, std::move(offers), home);
  std::stable_sort(offers.begin(), offers.end(), precedes);

  std::vector<Record> wanted = records_of(mesh, dimension, by_positions);
  mpi::Route route(comm, wanted.size(), [&](const std::size_t k) { return home(wanted[k]); });
  wanted = route.forward(std::move(wanted));
  for (Record &record : wanted)
    if (const auto after = std::upper_bound(offers.begin(), offers.end(), record, precedes);
        after != offers.begin() && after[-1].name == record.name)
    {
      record.value = after[-1].value;
      record.is_found = true;
    }
  return route.back(std::move(wanted));
}
} // namespace

bool contains_elements(const RawMesh &mesh, const RawMesh &part)
{
  const std::vector<Record> records = look_up(part, mesh.dimension(), mesh, nullptr);
  return !mpi::any(mesh.comm, std::any_of(records.begin(), records.end(),
                                          [](const Record &record) { return !record.is_found; }));
}

void transfer_array(RawMesh &mesh, const std::string &name, const RawMesh &tagged,
                    const std::vector<double> &values)
{
  const std::vector<Record> records = look_up(mesh, mesh.dimension(), tagged, &values);
  if (!mpi::any(mesh.comm, std::any_of(records.begin(), records.end(),
                                       [](const Record &record) { return record.is_found; })))
    return;
  std::vector<double> &array = mesh.arrays.try_emplace(name, mesh.shapes.size(), 0.).first->second;
  for (const Record &record : records)
    if (record.is_found)
      array[record.element] = record.value;
}
} // namespace emi
