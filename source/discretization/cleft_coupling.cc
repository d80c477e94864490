#include "discretization/cleft_coupling.h"

#include "discretization/contact_matrices.h"
#include "discretization/space.h"

#include <tuple>
#include <utility>

namespace emi
{
namespace
{
CoarseCleft describe_coarse(const FoundContact &junction, const std::vector<Place> &places,
                            const std::vector<double> &widths)
{
  Box whole;
  Point widest_face;
  CoarseCleft cleft{{junction.cell.cell, junction.other().cell}, {}, {}, false};
  for (std::size_t p = 0; p < widths.size(); ++p)
    if (widths[p] > 0)
    {
      const Box box =
          junction.cell.shape->face(junction.overlap().patches[p].face, junction.cell.shift).box();
      whole.include(box);
      for (unsigned d = 0; d < 3; ++d)
        widest_face[d] = std::max(widest_face[d], box.upper[d] - box.lower[d]);
      cleft.is_axial = cleft.is_axial || places[p].axial;
    }
  cleft.centre = whole.centre();
  // Across its own plane a cleft has no width, or little if that is tilted.
  const double size = *std::max_element(widest_face.begin(), widest_face.end());
  for (unsigned d = 0; d < 3; ++d)
    cleft.is_one_face_wide[d] =
        widest_face[d] > 0.02 * size && whole.upper[d] - whole.lower[d] < 1.01 * widest_face[d];
  return cleft;
}
} // namespace

void CleftCoupling::add(const FoundContact &junction, const std::vector<Place> &places,
                        const std::vector<double> &widths)
{
  const std::size_t n_before = coupling.cleft_nodes.size();
  std::array<CleftContact, 3> contacts = lay_cleft(junction, widths, coupling.cleft_nodes);
  ++coupling.n_clefts;
  if (coupling.cleft_nodes.size() == n_before)
    coupling.coarse_clefts.push_back(describe_coarse(junction, places, widths));

  const auto piece = std::find_if(junction.around.begin(), junction.around.end(),
                                  [](const PlacedSurface *other) { return other->cell == bath; });
  const std::int64_t bath_tag = piece == junction.around.end() ? 0 : (*piece)->tag;
  const auto conductivity = [&](const Place &place)
  {
    return material.cleft_conductivity
               ? (*material.cleft_conductivity)(place)
               : material.extracellular_conductivity({place.position, bath_tag});
  };
  for (CleftContact &record : contacts)
  {
    for (std::size_t p = 0; p < widths.size(); ++p)
      record.contact.summands.conductance.push_back(record.contact.kind == Contact::Kind::cleft &&
                                                            widths[p] > 0
                                                        ? conductivity(places[p]) * widths[p]
                                                        : 0);
    for (const Place &place : places)
      record.is_axial.push_back(static_cast<char>(place.axial));
    records.push_back(std::move(record));
  }
}

void CleftCoupling::finish(MPI_Comm comm, std::vector<Subdomain> &subdomains,
                           std::pair<GlobalIndex, GlobalIndex> &owned)
{
  coupling.has_clefts = mpi::any(comm, !records.empty());
  if (!coupling.has_clefts)
    return;
  renumber(comm, subdomains, owned);

  mpi::Mail mail;
  for (const CleftContact &record : std::exchange(records, {}))
    record.write(mail[record.plus_rank]);
  for (auto &[rank, message] : mpi::exchange(comm, std::move(mail)))
    while (!message.at_end())
      records.emplace_back().read(message);

  // In an order that does not depend on the ranks.
  const auto key = [](const CleftContact &record)
  { return std::tuple(record.contact.plus_id, record.contact.minus_id, record.contact.kind); };
  std::sort(records.begin(), records.end(),
            [&](const CleftContact &a, const CleftContact &b) { return key(a) < key(b); });
  std::map<std::int64_t, unsigned> numbers;
  for (unsigned s = 0; s < subdomains.size(); ++s)
    numbers[subdomains[s].id()] = s;
  mpi::collectively(comm,
                    [&]
                    {
                      for (CleftContact &record : records)
                      {
                        const unsigned s = numbers.at(record.contact.plus_id);
                        adopt(std::move(record), s, subdomains[s]);
                      }
                    });

  const std::vector<unsigned> moved = coupling.membrane.sort_by_cell();
  for (Contact &contact : coupling.contacts)
    for (unsigned &node : contact.membrane_nodes)
      node = node == no_index ? no_index : moved[node];
}

// Each rank's range grows at its end, so an index moves by the clefts' unknowns on lower ranks.
void CleftCoupling::renumber(MPI_Comm comm, std::vector<Subdomain> &subdomains,
                             std::pair<GlobalIndex, GlobalIndex> &owned)
{
  const GlobalIndex n_own = coupling.cleft_nodes.size();
  const GlobalIndex own_shift = mpi::offset(comm, n_own);
  const auto ends = mpi::all_gather<GlobalIndex>(comm, {owned.second});
  const auto shifts = mpi::all_gather<GlobalIndex>(comm, {own_shift});
  const GlobalIndex first_new = owned.second + own_shift;
  owned = {owned.first + own_shift, first_new + n_own};

  const auto move = [&](std::vector<GlobalIndex> &indices)
  {
    for (GlobalIndex &index : indices)
      if (index < provisional_index)
        index += shifts[std::upper_bound(ends.begin(), ends.end(), index) - ends.begin()];
      else if (index != no_unknown)
        index = index - provisional_index + first_new;
  };
  for (Subdomain &subdomain : subdomains)
    move(SubdomainAccess::indices(subdomain));
  move(coupling.membrane.term_indices);
  for (Contact &contact : coupling.contacts)
    for (std::vector<GlobalIndex> *indices : {&contact.plus, &contact.minus})
      move(*indices);
  for (CleftContact &record : records)
    for (std::vector<GlobalIndex> *indices :
         {&record.contact.plus, &record.contact.minus, &record.term_indices})
      move(*indices);
  for (GlobalIndex k = 0; k < n_own; ++k)
    coupling.cleft_nodes[k].index = first_new + k;
}

void CleftCoupling::adopt(CleftContact record, const unsigned number, const Subdomain &cell)
{
  Contact &contact = record.contact;
  ContactSummands &summands = contact.summands;
  contact.subdomain = number;
  const bool is_disc = contact.kind == Contact::Kind::disc;

  // A disc's entries are areas. A cleft's, times its width, are lengths in 3D and numbers in 2D.
  const bool is_2d = SubdomainAccess::space(cell).surface->element().n_corners == 2;
  const double unit = (is_2d ? 1 : cm_per_um) * (is_disc ? cm_per_um : 1);
  const unsigned n = contact.plus.size();
  contact.mass = {pool.share(SparseMatrix(n, n, summands.entries)), unit};

  summands.capacitance.assign(summands.size(), 0.);
  for (unsigned s = 0; is_disc && s < summands.size(); ++s)
    if (summands.ends[s] > summands.begin(s))
    {
      Place place = cell.place(record.centres[s]);
      place.disc = true;
      place.axial = record.is_axial[s] != 0;
      summands.capacitance[s] = material.membrane_capacitance(place);
    }
  weigh_summands(contact, summands, pool);
  if (is_disc)
    add_disc_nodes(record, cell);
  if (!record.keeps_summands)
    summands = {};
  coupling.contacts.push_back(std::move(contact));
}

void CleftCoupling::add_disc_nodes(CleftContact &disc, const Subdomain &cell)
{
  MembraneNodes &nodes = coupling.membrane;
  std::vector<unsigned> numbers(disc.nodes.back() + 1, no_index);
  for (std::size_t k = 0; k < disc.nodes.size(); ++k)
  {
    numbers[disc.nodes[k]] = nodes.size();
    nodes.add(disc.contact.subdomain, cell, disc.nodes[k], disc.other_cell);
    for (unsigned t = disc.first_term[k]; t < disc.first_term[k + 1]; ++t)
      nodes.add_term(disc.term_indices[t], disc.term_weights[t]);
  }
  const ContactSummands &summands = disc.contact.summands;
  for (unsigned s = 0; s < summands.size(); ++s)
    for (unsigned k = summands.begin(s); disc.is_axial[s] != 0 && k < summands.ends[s]; ++k)
      if (const unsigned node = disc.contact.plus_nodes[summands.entries[k].row]; node != no_index)
        nodes.places[numbers[node]].axial = true;
  attach_membrane(disc.contact, numbers, nodes);
}
} // namespace emi
