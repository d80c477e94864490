#include "discretization/coupling.h"

#include "algebra/matrix_pool.h"
#include "algebra/sparse_tools.h"
#include "base/mpi.h"
#include "discretization/axial_faces.h"
#include "discretization/cleft_coupling.h"
#include "discretization/contact_matrices.h"
#include "discretization/neighbourhood.h"
#include "discretization/space.h"

#include <tuple>

namespace emi
{
namespace
{
/// The contacts of cells by their surroundings, with the plain mass matrix of each.
class ContactCache
{
public:
  struct Entry
  {
    CellContacts geometry;
    std::vector<std::shared_ptr<const SparseMatrix>> masses;
  };

  std::shared_ptr<const Entry> get(const PlacedSurface &cell,
                                   const std::vector<const PlacedSurface *> &around,
                                   const double bridged_gap)
  {
    std::vector<Relation> key{{cell.shape.get(), {}, 0}};
    for (const PlacedSurface *other : around)
      key.emplace_back(other->shape.get(), relative_position(cell, *other),
                       other->cell == bath       ? 0
                       : other->cell < cell.cell ? -1
                                                 : 1);
    if (const auto known = entries.find(key); known != entries.end())
      return known->second;

    const auto entry = std::make_shared<Entry>(Entry{{cell, around, bridged_gap}, {}});
    for (const CellContacts::WithNeighbour &contact : entry->geometry.neighbours)
      entry->masses.push_back(
          pool.share(SparseMatrix(contact.slots.size(), contact.slots.size(), contact.entries)));
    // Its space and its placed surface hold a shape that no other subdomain has.
    if (cell.shape.use_count() > 2)
      entries[key] = entry;
    return entry;
  }

  MatrixPool<SparseMatrix> pool;

private:
  using Relation = std::tuple<const Surface *, std::array<std::int64_t, 3>, int>;
  std::map<std::vector<Relation>, std::shared_ptr<const Entry>> entries;
};

class CouplingBuilder
{
public:
  CouplingBuilder(Coupling &coupling, const Material &material)
      : coupling(coupling), material(material), clefts(coupling, material, cache.pool)
  {
  }

  void add_cell(const unsigned number, const Subdomain &cell, const PlacedSurface &surface,
                const std::vector<const PlacedSurface *> &around, const double bridged_gap)
  {
    const auto entry = cache.get(surface, around, bridged_gap);
    const CellContacts &geometry = entry->geometry;
    for (const unsigned free : geometry.free_faces)
    {
      const Face face = surface.shape->face(free, surface.shift);
      coupling.free_faces.push_back({face.centre(), face.normal, face.box().diameter()});
    }
    const std::vector<unsigned> membrane_node = add_membrane_nodes(number, cell, around, geometry);

    for (unsigned n = 0; n < around.size(); ++n)
    {
      const CellContacts::WithNeighbour &patches = geometry.neighbours[n];
      if (patches.slots.empty())
        continue;
      Contact contact = describe(surface, *around[n], patches);
      contact.subdomain = number;
      contact.mass = {entry->masses[n],
                      surface.shape->element().n_corners == 2 ? cm_per_um : cm_per_um * cm_per_um};
      (contact.is_membrane() ? coupling.membrane_area : coupling.gap_area) += patches.area;
      if (contact.is_membrane())
        attach_membrane(contact, membrane_node, coupling.membrane);
      set_coefficients(contact, cell, {surface, around, geometry, n});
      coupling.contacts.push_back(std::move(contact));
    }
  }

  void add_clefts(MPI_Comm comm, std::vector<Subdomain> &subdomains,
                  std::pair<GlobalIndex, GlobalIndex> &owned)
  {
    clefts.finish(comm, subdomains, owned);
  }

  void send_to_minus_sides(MPI_Comm comm)
  {
    mpi::Mail mail;
    for (const Contact &contact : coupling.contacts)
      if (contact.minus_rank != mpi::rank(comm))
      {
        mpi::Message &message = mail[contact.minus_rank];
        message << contact.kind << contact.plus_id << contact.minus_id << contact.plus_cell
                << contact.minus_cell << contact.plus << contact.minus
                << contact.mass.matrix->row_start << contact.mass.matrix->columns;
        for (const ScaledMatrix *part : {&contact.mass, &contact.capacitance, &contact.conductance})
          message << part->factor << part->matrix->values;
        const ContactSummands &summands = contact.summands;
        message << summands.entries << summands.ends << summands.capacitance
                << summands.conductance;
      }

    for (auto &[rank, message] : mpi::exchange(comm, std::move(mail)))
      while (!message.at_end())
      {
        Contact &contact = coupling.received.emplace_back();
        SparseMatrix matrix;
        message >> contact.kind >> contact.plus_id >> contact.minus_id >> contact.plus_cell >>
            contact.minus_cell >> contact.plus >> contact.minus >> matrix.row_start >>
            matrix.columns;
        matrix.n_columns = matrix.n_rows();
        for (ScaledMatrix *part : {&contact.mass, &contact.capacitance, &contact.conductance})
        {
          message >> part->factor >> matrix.values;
          part->matrix = cache.pool.share(matrix);
        }
        ContactSummands &summands = contact.summands;
        message >> summands.entries >> summands.ends >> summands.capacitance >>
            summands.conductance;
      }
  }

private:
  static Contact describe(const PlacedSurface &plus, const PlacedSurface &minus,
                          const CellContacts::WithNeighbour &patches)
  {
    Contact contact;
    contact.kind = minus.cell == bath ? Contact::Kind::membrane : Contact::Kind::junction;
    contact.plus_id = plus.id;
    contact.minus_id = minus.id;
    contact.plus_cell = plus.cell;
    contact.minus_cell = minus.cell;
    contact.minus_rank = minus.rank;
    contact.faces = patches.faces;
    for (const auto &[own, other] : patches.slots)
    {
      contact.plus_nodes.push_back(own);
      contact.plus.push_back(own == no_index ? no_unknown : plus.indices[own]);
      contact.minus.push_back(other == no_index ? no_unknown : minus.indices[other]);
    }
    return contact;
  }

  /// Returns the number of each node of the cell's surface among the membrane nodes.
  std::vector<unsigned> add_membrane_nodes(const unsigned number, const Subdomain &cell,
                                           const std::vector<const PlacedSurface *> &around,
                                           const CellContacts &geometry)
  {
    MembraneNodes &nodes = coupling.membrane;
    std::vector<unsigned> numbers(geometry.opposites.size(), no_index);
    for (unsigned node = 0; node < numbers.size(); ++node)
    {
      const CellContacts::Opposite &opposite = geometry.opposites[node];
      if (opposite.terms.empty())
        continue;
      numbers[node] = nodes.size();
      nodes.add(number, cell, node, bath);
      for (const auto &[other, weight] : opposite.terms)
        nodes.add_term(around[opposite.neighbour]->indices[other], weight);
    }
    return numbers;
  }

  void set_coefficients(Contact &contact, const Subdomain &cell, const FoundContact &found)
  {
    const std::vector<CellContacts::Patch> &patches = found.overlap().patches;
    std::vector<Place> places;
    const auto all_places = [&]() -> const std::vector<Place> &
    {
      if (!places.empty())
        return places;
      const std::vector<bool> is_axial =
          find_axial(found.overlap(), *found.cell.shape, SubdomainAccess::space(cell));
      for (std::size_t p = 0; p < patches.size(); ++p)
        places.emplace_back(place_of(patches[p].centre, cell, found.other())).axial =
            contact.is_junction() && is_axial[p];
      return places;
    };
    const auto sample = [&](const Field &field)
    {
      std::vector<double> values(patches.size(), field.is_constant() ? field({}) : 0);
      if (!field.is_constant())
        std::transform(all_places().cbegin(), all_places().cend(), values.begin(),
                       std::cref(field));
      return values;
    };

    ContactSummands summands;
    summands.entries = found.overlap().entries;
    for (const CellContacts::Patch &patch : patches)
      summands.ends.push_back(patch.end);
    const bool is_junction = contact.is_junction();
    summands.capacitance =
        sample(is_junction ? material.gap_capacitance : material.membrane_capacitance);
    summands.conductance = sample(is_junction ? material.gap_conductance : Field(0));
    if (is_junction)
    {
      const std::vector<double> widths = sample(material.cleft_width);
      if (*std::max_element(widths.begin(), widths.end()) > 0)
        clefts.add(found, all_places(), widths);
      for (std::size_t p = 0; p < patches.size(); ++p)
      {
        // Across a cleft, two membranes in series take the place of C_g.
        const double capacitance =
            widths[p] > 0 ? material.membrane_capacitance(places[p]) / 2 : summands.capacitance[p];
        summands.capacitance[p] = widths[p] > 0 ? 0 : capacitance;
        if (summands.conductance[p] > 0)
          coupling.gap_time_constant =
              std::min(coupling.gap_time_constant, capacitance / summands.conductance[p]);
      }
    }
    weigh_summands(contact, summands, cache.pool);

    const bool is_gated = is_junction && material.has_gated_junctions;
    if (is_gated)
    {
      summands.places = all_places();
      for (const CellContacts::Patch &patch : patches)
        summands.faces.push_back(patch.face);
    }
    if (is_gated || SubdomainAccess::space(cell).pieces || found.other().shape->is_cut)
      contact.summands = std::move(summands);
  }

  /// At a junction, the place is that of the cell with the lower number.
  static Place place_of(const Point &centre, const Subdomain &cell, const PlacedSurface &other)
  {
    Place place = cell.place(centre + SubdomainAccess::shift(cell));
    if (other.cell != bath)
    {
      place.other_cell = other.cell;
      place.other_tag = other.tag;
    }
    return place;
  }

  Coupling &coupling;
  const Material &material;
  ContactCache cache;
  CleftCoupling clefts;
};
} // namespace

Coupling::Coupling(MPI_Comm comm, std::vector<Subdomain> &subdomains,
                   std::pair<GlobalIndex, GlobalIndex> &owns, const Material &material,
                   const double bridged_gap)
    : bridged_gap(bridged_gap)
{
  const Neighbourhood neighbourhood(comm, subdomains, bridged_gap, false);
  CouplingBuilder builder(*this, material);
  mpi::collectively(comm,
                    [&]
                    {
                      for (unsigned s = 0; s < subdomains.size(); ++s)
                        if (subdomains[s].cell() != bath)
                          builder.add_cell(s, subdomains[s], neighbourhood.own(s),
                                           neighbourhood.around(s), bridged_gap);
                    });
  builder.add_clefts(comm, subdomains, owns);
  builder.send_to_minus_sides(comm);
}
} // namespace emi
