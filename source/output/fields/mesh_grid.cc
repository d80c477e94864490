#include "output/fields/field_grid.h"

#include "base/indices.h"
#include "discretization/coupling.h"
#include "discretization/space.h"

namespace emi
{
namespace
{
FieldGrid::Kind kind_of(const Subdomain &subdomain)
{
  return subdomain.cell() == bath ? FieldGrid::in_bath : FieldGrid::in_cell;
}

FieldGrid::Kind kind_of(const Contact &contact)
{
  return contact.is_membrane() ? FieldGrid::on_membrane : FieldGrid::on_gap_junction;
}

/// Whether a contact is drawn on the points of its cell.
bool is_drawn_on_cell(const Contact &contact, const FieldGrid::Parts &parts)
{
  return (contact.kind == Contact::Kind::membrane || contact.is_junction()) &&
         parts[kind_of(contact)];
}

class MeshGrid final : public FieldGrid
{
public:
  MeshGrid(const RunView &run, const Parts &parts);

  void set_values(const RunView &run) override;

private:
  void add_points(const Tissue &tissue, const Parts &parts);
  void add_discs(const Tissue &tissue);

  /// The point of a membrane node, or no_index.
  unsigned point_at_node(const MembraneNodes &nodes, unsigned i) const;

  /// In the bath, and on the membranes what they face.
  void set_concentration(const RunView &run, unsigned ion, std::vector<float> &array) const;

  /// @p point_at gives the point at a node of the cell's surface.
  void add_faces(const Tissue &tissue, const Contact &contact,
                 const std::function<unsigned(unsigned)> &point_at);
  void close_block(const std::array<std::int64_t, 3> &key, Kind kind, std::int64_t cell);

  /// For each subdomain and unknown: its point, or no_index.
  std::vector<std::vector<unsigned>> point_of;

  /// A disc has points of its own, since its rim has another v than the side there.
  std::vector<unsigned> disc_point_of; ///< For each membrane node, or empty.

  std::vector<unsigned> junction_faces; ///< The VTK cells, if they are written.
};

MeshGrid::MeshGrid(const RunView &run, const Parts &parts)
{
  const Tissue &tissue = run.tissue();
  add_points(tissue, parts);
  data.cell_labels = {{"kind", {}}, {"cell", {}}};
  for (std::size_t s = 0; s < point_of.size(); ++s)
    if (const Subdomain &subdomain = tissue.subdomains()[s]; parts[kind_of(subdomain)])
    {
      const ReferenceElement::Drawing drawing = SubdomainAccess::space(subdomain).drawing();
      for (std::size_t k = 0; k < drawing.points.size(); k += drawing.points_per_item)
        data.add_cell(drawing.vtk_type, &drawing.points[k], drawing.points_per_item,
                      point_of[s][0]);
      close_block({0, subdomain.id(), 0}, kind_of(subdomain), subdomain.cell());
    }

  for (const Contact &contact : coupling_of(tissue).contacts)
  {
    if (!is_drawn_on_cell(contact, parts))
      continue;
    const Space &space = SubdomainAccess::space(tissue.subdomains()[contact.subdomain]);
    for (std::size_t k = 0; contact.is_junction() && k < contact.faces.size(); ++k)
      junction_faces.push_back(data.n_cells() + k);
    add_faces(tissue, contact,
              [&](const unsigned node)
              { return point_of[contact.subdomain][space.surface_dofs[node]]; });
    close_block({1, contact.plus_id, contact.minus_id}, kind_of(contact), contact.plus_cell);
  }
  const bool has_discs =
      coupling_of(tissue).has_clefts && (parts[on_membrane] || parts[on_gap_junction]);
  if (has_discs)
    add_discs(tissue);

  const std::vector<float> zeros(data.n_points(), 0.F);
  data.point_data = {{"potential", zeros}, {"membrane_voltage", zeros}};
  if (has_discs)
    data.point_data.emplace_back("cleft_potential", zeros);
  for (const std::string &ion : run.ions())
    data.point_data.emplace_back(array_of_ion(ion), zeros);
  for (const auto &[name, values] : run.recorded_states())
    data.point_data.emplace_back(array_of_state(name), zeros);
  for (const auto &[name, values] : run.junction_fields())
    data.cell_data.emplace_back(name, std::vector<float>(data.n_cells(), 0.F));
}

void MeshGrid::add_faces(const Tissue &tissue, const Contact &contact,
                         const std::function<unsigned(unsigned)> &point_at)
{
  const Surface &surface = *SubdomainAccess::space(tissue.subdomains()[contact.subdomain]).surface;
  const unsigned n_corners = surface.element().n_corners;
  for (const unsigned face : contact.faces)
  {
    std::array<unsigned, 4> corners{};
    std::transform(surface.nodes_of(face), surface.nodes_of(face) + n_corners, corners.begin(),
                   point_at);
    data.add_face(corners.data(), n_corners, 0);
  }
}

void MeshGrid::add_discs(const Tissue &tissue)
{
  const Coupling &coupling = coupling_of(tissue);
  disc_point_of.assign(coupling.membrane.size(), no_index);
  for (const Contact &contact : coupling.contacts)
  {
    if (contact.kind != Contact::Kind::disc)
      continue;
    std::map<unsigned, unsigned> membrane_node_at;
    for (std::size_t s = 0; s < contact.plus_nodes.size(); ++s)
      membrane_node_at[contact.plus_nodes[s]] = contact.membrane_nodes[s];
    const unsigned first = data.n_points();
    add_faces(tissue, contact,
              [&](const unsigned surface_node)
              {
                const unsigned node = membrane_node_at.at(surface_node);
                if (disc_point_of[node] == no_index)
                {
                  disc_point_of[node] = data.n_points();
                  data.add_point(coupling.membrane.places[node].position);
                }
                return disc_point_of[node];
              });
    const std::array<std::int64_t, 3> key{2, contact.plus_id, contact.minus_id};
    point_blocks.push_back({key, data.n_points() - first});
    close_block(key, on_disc, contact.plus_cell);
  }
}

void MeshGrid::add_points(const Tissue &tissue, const Parts &parts)
{
  // First a zero marks the unknowns that are needed.
  for (const Subdomain &subdomain : tissue.subdomains())
    point_of.emplace_back(subdomain.indices().size(), parts[kind_of(subdomain)] ? 0 : no_index);
  for (const Contact &contact : coupling_of(tissue).contacts)
  {
    const Space &space = SubdomainAccess::space(tissue.subdomains()[contact.subdomain]);
    for (const unsigned face : contact.faces)
      for (unsigned c = 0;
           is_drawn_on_cell(contact, parts) && c < space.surface->element().n_corners; ++c)
        point_of[contact.subdomain][space.surface_dofs[space.surface->nodes_of(face)[c]]] = 0;
  }

  for (std::size_t s = 0; s < point_of.size(); ++s)
  {
    const unsigned first = data.n_points();
    for (unsigned dof = 0; dof < point_of[s].size(); ++dof)
      if (point_of[s][dof] != no_index)
      {
        point_of[s][dof] = data.n_points();
        data.add_point(tissue.subdomains()[s].point(dof));
      }
    point_blocks.push_back({{0, tissue.subdomains()[s].id(), 0}, data.n_points() - first});
  }
}

void MeshGrid::close_block(const std::array<std::int64_t, 3> &key, const Kind kind,
                           const std::int64_t cell)
{
  std::vector<std::int32_t> &kinds = data.cell_labels[0].second;
  cell_blocks.push_back({key, data.n_cells() - kinds.size()});
  kinds.resize(data.n_cells(), kind);
  data.cell_labels[1].second.resize(data.n_cells(), static_cast<std::int32_t>(cell));
}

unsigned MeshGrid::point_at_node(const MembraneNodes &nodes, const unsigned i) const
{
  if (!nodes.places[i].disc)
    return point_of[nodes.subdomains[i]][nodes.dofs[i]];
  return disc_point_of.empty() ? no_index : disc_point_of[i];
}

void MeshGrid::set_concentration(const RunView &run, const unsigned ion,
                                 std::vector<float> &array) const
{
  const std::vector<std::vector<double>> in_pieces = run.concentration_in_bath(ion);
  for (std::size_t s = 0; s < in_pieces.size(); ++s)
    for (std::size_t dof = 0; dof < in_pieces[s].size(); ++dof)
      if (const unsigned point = point_of[s][dof]; point != no_index)
        array[point] = static_cast<float>(in_pieces[s][dof]);
  const std::vector<double> faced = run.concentration_at_membrane(ion);
  for (unsigned i = 0; i < faced.size(); ++i)
    if (const unsigned point = point_at_node(coupling_of(run.tissue()).membrane, i);
        point != no_index)
      array[point] = static_cast<float>(faced[i]);
}

void MeshGrid::set_values(const RunView &run)
{
  const std::vector<std::vector<double>> &potentials = run.potentials();
  for (std::size_t s = 0; s < potentials.size(); ++s)
    for (std::size_t dof = 0; dof < potentials[s].size(); ++dof)
      if (const unsigned point = point_of[s][dof]; point != no_index)
        data.point_data[0].second[point] = static_cast<float>(potentials[s][dof]);

  const MembraneNodes &nodes = coupling_of(run.tissue()).membrane;
  const std::vector<double> &voltage = run.voltage();
  const RunView::NamedArrays &states = run.recorded_states();
  const std::size_t first_state = data.point_data.size() - states.size();
  for (unsigned i = 0; i < nodes.size(); ++i)
  {
    const unsigned point = point_at_node(nodes, i);
    if (point == no_index)
      continue;
    data.point_data[1].second[point] = static_cast<float>(voltage[i]);
    for (std::size_t s = 0; s < states.size(); ++s)
      data.point_data[first_state + s].second[point] = static_cast<float>(states[s].second[i]);
    if (nodes.places[i].disc)
    {
      const double inside = potentials[nodes.subdomains[i]][nodes.dofs[i]];
      data.point_data[0].second[point] = static_cast<float>(inside);
      data.point_data[2].second[point] = static_cast<float>(inside - voltage[i]);
    }
  }

  const std::size_t n_moving = run.ions().size();
  for (unsigned ion = 0; ion < n_moving; ++ion)
    set_concentration(run, ion, data.point_data[first_state - n_moving + ion].second);

  if (junction_faces.empty())
    return;
  const RunView::NamedArrays arrays = run.junction_fields();
  for (std::size_t a = 0; a < arrays.size(); ++a)
    for (std::size_t k = 0; k < junction_faces.size(); ++k)
      data.cell_data[a].second[junction_faces[k]] = static_cast<float>(arrays[a].second[k]);
}
} // namespace

std::unique_ptr<FieldGrid> mesh_grid(const RunView &run, const FieldGrid::Parts &parts)
{
  return std::make_unique<MeshGrid>(run, parts);
}
} // namespace emi
