#include "resolution/full_tissue.h"

#include "base/assertions.h"
#include "discretization/contact_operator.h"
#include "discretization/contact_unknowns.h"
#include "discretization/junction_operator.h"
#include "discretization/local_problems.h"
#include "discretization/point_values.h"
#include "discretization/space.h"
#include "resolution/probe_search.h"

namespace emi
{
FullTissue::FullTissue(std::unique_ptr<Tissue> tissue, Field initial_voltage)
    : whole(std::move(tissue)), initial_voltage(std::move(initial_voltage))
{
  const MembraneNodes &nodes = coupling_of(*whole).membrane;
  for (unsigned s = 0, node = 0; s < whole->subdomains().size(); ++s)
  {
    const Subdomain &cell = whole->subdomains()[s];
    if (cell.cell() == bath)
      continue;
    const unsigned first = node;
    while (node < nodes.size() && nodes.subdomains[node] == s)
      ++node;
    Assert(node == nodes.size() || nodes.subdomains[node] > s,
           ExcMessage("The membrane nodes follow the order of the subdomains."));
    const Box &box = SubdomainAccess::space(cell).surface->box;
    const Point &shift = SubdomainAccess::shift(cell);
    cell_list.push_back({cell.cell(), cell.tag(), box.centre() + shift,
                         Box{box.lower + shift, box.upper + shift}, first, node});
  }
}

const std::vector<Place> &FullTissue::nodes() const
{
  return coupling_of(*whole).membrane.places;
}

const std::vector<double> &FullTissue::node_areas() const
{
  return coupling_of(*whole).membrane.areas;
}

void FullTissue::visit_unknowns(const bool of_cells, const UnknownVisitor &visit) const
{
  for (const Subdomain &subdomain : whole->subdomains())
    for (unsigned dof = 0;
         (subdomain.cell() != bath) == of_cells && dof < subdomain.indices().size(); ++dof)
      visit(subdomain.indices()[dof], subdomain.point(dof));
  if (!of_cells)
    for (const CleftNode &node : coupling_of(*whole).cleft_nodes)
      visit(node.index, node.position);
}

std::vector<LocalProblem> FullTissue::local_problems(const MatrixFactors &factors,
                                                     const bool with_mass) const
{
  return assemble_local_problems(*whole, factors, with_mass);
}

std::unique_ptr<ContactTerms> FullTissue::contact_terms(const IndexLayout &layout,
                                                        const MatrixFactors &b) const
{
  return std::make_unique<ContactOperator>(*whole, layout, b);
}

std::unique_ptr<JunctionTerms> FullTissue::junction_terms(const IndexLayout &layout) const
{
  return std::make_unique<JunctionOperator>(*whole, layout);
}

std::vector<MediumPart> FullTissue::medium() const
{
  std::vector<MediumPart> parts;
  std::map<const Space *, std::shared_ptr<const SparseMatrix>> of_unit_conductivity;
  for (const Subdomain &piece : whole->subdomains())
  {
    if (piece.cell() != bath)
      continue;
    const Space &space = SubdomainAccess::space(piece);
    const std::vector<double> sigma =
        SubdomainAccess::at_elements(piece, material().extracellular_conductivity);
    const bool is_uniform = std::equal(sigma.begin() + 1, sigma.end(), sigma.begin());
    std::shared_ptr<const SparseMatrix> own;
    std::shared_ptr<const SparseMatrix> &matrix = is_uniform ? of_unit_conductivity[&space] : own;
    if (!matrix)
      matrix =
          std::make_shared<SparseMatrix>(space.stiffness(is_uniform ? std::vector{1.} : sigma));
    parts.push_back({matrix, is_uniform ? sigma[0] : 1, piece.indices(), space.volumes, false});
  }
  for (const Contact &contact : coupling_of(*whole).contacts)
    if (contact.kind == Contact::Kind::cleft)
      parts.push_back({contact.conductance.matrix, contact.conductance.factor, contact.minus,
                       contact.volumes, true});
  return parts;
}

double FullTissue::gap_time_constant() const
{
  return coupling_of(*whole).gap_time_constant;
}

void FullTissue::set_initial(Vector &u) const
{
  std::vector<const Subdomain *> meshes;
  for (const Subdomain &subdomain : whole->subdomains())
    if (subdomain.cell() != bath)
      meshes.push_back(&subdomain);
  visit_cell_potentials(u, [&](const std::size_t c, const Point &position, double &value)
                        { value = initial_voltage(meshes[c]->place(position)); });
}

void FullTissue::visit_cell_potentials(Vector &u, const PotentialVisitor &visit) const
{
  std::size_t c = 0;
  for (const Subdomain &cell : whole->subdomains())
  {
    if (cell.cell() == bath)
      continue;
    const std::vector<unsigned> positions = u.layout().positions(cell.indices());
    for (unsigned dof = 0; dof < positions.size(); ++dof)
      if (positions[dof] != no_index)
        visit(c, cell.point(dof), u[positions[dof]]);
    ++c;
  }
}

Combination FullTissue::bath_integral() const
{
  Combination integral;
  for (const Subdomain &piece : whole->subdomains())
    for (unsigned dof = 0; piece.cell() == bath && dof < piece.indices().size(); ++dof)
      integral.add(piece.indices()[dof], SubdomainAccess::space(piece).volumes[dof]);
  return integral;
}

Combination FullTissue::sum_in_bath(const std::vector<Point> &points) const
{
  Combination sum;
  for (const Subdomain &piece : whole->subdomains())
    if (piece.cell() == bath)
      visit_point_values(piece, points,
                         [&](const unsigned dof, const double weight)
                         { sum.add(piece.indices()[dof], weight); });
  return sum;
}

void FullTissue::visit_contact_unknowns(
    const std::function<void(std::size_t, const std::vector<GlobalIndex> &)> &visit) const
{
  const std::vector<std::vector<unsigned>> unknowns = contact_unknowns(*whole);
  for (std::size_t s = 0, c = 0; s < unknowns.size(); ++s)
    if (const Subdomain &cell = whole->subdomains()[s]; cell.cell() != bath)
      visit(c++, pick(cell.indices(), unknowns[s]));
}

std::pair<double, Place> FullTissue::largest(const Vector &values) const
{
  std::pair<double, Place> found{-1, {}};
  for (const Subdomain &subdomain : whole->subdomains())
  {
    const std::vector<unsigned> positions = values.layout().positions(subdomain.indices());
    for (unsigned dof = 0; dof < positions.size(); ++dof)
      if (positions[dof] != no_index && size_of_value(values[positions[dof]]) > found.first)
        found = {size_of_value(values[positions[dof]]), subdomain.place(subdomain.point(dof))};
  }
  return found;
}

double FullTissue::largest_face(const bool of_bath) const
{
  double size = 0;
  for (const Subdomain &subdomain : whole->subdomains())
    if ((subdomain.cell() == bath) == of_bath)
      size = std::max(size, SubdomainAccess::space(subdomain).surface->largest_face);
  return size;
}

DiscreteTissue::Probe FullTissue::membrane_probe(const Point &target) const
{
  const MembraneNodes &nodes = coupling_of(*whole).membrane;
  Nearest nearest(target);
  for (unsigned i = 0; i < nodes.size(); ++i)
    nearest.offer(nodes.places[i].position, nodes.places[i].cell, i);
  std::optional<unsigned> node;
  const auto voltage_at = [&](const std::size_t i)
  {
    node = i;
    Combination terms;
    terms.add(whole->subdomains()[nodes.subdomains[i]].indices()[nodes.dofs[i]], 1);
    for (unsigned k = nodes.first_term[i]; k < nodes.first_term[i + 1]; ++k)
      terms.add(nodes.term_indices[k], -nodes.term_weights[k]);
    return terms;
  };
  Probe probe = decide_probe(communicator(), nearest, largest_face(false), voltage_at);
  probe.node = node;
  return probe;
}

DiscreteTissue::Probe FullTissue::bath_probe(const Point &target) const
{
  Nearest nearest(target);
  for (const Subdomain &piece : whole->subdomains())
    for (unsigned dof = 0; piece.cell() == bath && dof < piece.indices().size(); ++dof)
      nearest.offer(piece.point(dof), 0, piece.indices()[dof]);
  for (const CleftNode &node : coupling_of(*whole).cleft_nodes)
    nearest.offer(node.position, 1 + (node.cells[0] << 31) + node.cells[1], node.index);
  return decide_probe(communicator(), nearest, largest_face(true),
                      [](const std::size_t index) {
                        return Combination{{index}, {1}};
                      });
}
} // namespace emi
