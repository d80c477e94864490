#include "reduction/cell_ports.h"

#include "algebra/row_builder.h"
#include "base/disjoint_sets.h"
#include "discretization/axial_faces.h"

namespace emi
{
namespace
{
/// Cuts a set of points into boxes of at most some edge, and labels each point with its box.
class Bins
{
public:
  explicit Bins(const std::size_t n_points) : labels(n_points, 0.) {}

  /// Cuts each box into @p n along a coordinate that the points have these @p values of.
  void cut(const std::vector<double> &values, const double n)
  {
    if (n <= 1 || values.empty())
      return;
    const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
    // Points in one plane differ by their rounding, which must not part them.
    const double extent = *highest - *lowest;
    for (std::size_t i = 0; extent > 1e-6 && i < labels.size(); ++i)
      labels[i] = n * labels[i] + slice_at((values[i] - *lowest) / extent, n);
  }

  std::vector<double> labels;
};

class PortMaker
{
public:
  PortMaker(const MeshStream &stream, const unsigned item, const Surroundings &surroundings,
            const Material &material, const Lengths &lengths, CellPorts &result)
      : stream(stream),
        cell(stream[item]),
        space(cell.space()),
        surroundings(surroundings),
        material(material),
        lengths(lengths),
        result(result),
        rows(space.n_dofs(), surroundings.nodes.size())
  {
  }

  void add_patches(const Membrane &membrane)
  {
    const std::vector<Place> places = surroundings.places(cell.subdomain);
    result.n_slices = lengths.n_slices(cell.subdomain, material, membrane.n_slices());
    result.patches = membrane.divide(places, surroundings.areas, patch_labels(places));
    result.ports.resize(result.patches.regions.size());
    result.partners.resize(result.ports.size(), no_index);

    const std::vector<double> capacitances = node_capacitances();
    unsigned open_patch = 0;
    result.patches.sites.for_each(
        [&](const unsigned patch, const unsigned i, const double weight)
        {
          if (std::exchange(open_patch, patch) != patch)
            rows.close_row();
          const unsigned dof = space.surface_dofs[surroundings.nodes[i]];
          rows.add(dof, weight);
          CellCircuit::Port &port = result.ports[patch];
          port.centre = port.centre + weight * space.points[dof];
          port.along += weight * places[i].along;
          port.area += surroundings.areas[i];
          port.capacitance += surroundings.areas[i] * capacitances[surroundings.nodes[i]];
        });
    if (!result.ports.empty())
      rows.close_row();
  }

  void add_junction(const unsigned neighbour)
  {
    const CellContacts::WithNeighbour &contact = surroundings.contacts.neighbours[neighbour];
    const Subdomain &other = stream[cell.around[neighbour]].subdomain;
    std::vector<Coefficients> coefficients;
    double largest = 0;
    const std::vector<bool> is_axial =
        find_axial(contact, *space.surface,
                   cell.subdomain.cell() < other.cell() ? space : SubdomainAccess::space(other));
    for (const CellContacts::Patch &pair : contact.patches)
    {
      Place place = junction_place(pair.centre + cell.surface.shift, other);
      place.axial = is_axial[coefficients.size()];
      const auto [conductance, capacitance, axial] = coefficients.emplace_back(Coefficients{
          material.gap_conductance(place), material.gap_capacitance(place), place.axial});
      largest = std::max(largest, conductance);
      if (conductance > 0)
        result.gap_time_constant = std::min(result.gap_time_constant, capacitance / conductance);
    }

    const double edge = lengths.of_junction(cell.subdomain, other, material, largest);
    Bins bins(contact.patches.size());
    for (unsigned d = 0; d < space.reference->dimension; ++d)
    {
      std::vector<double> values;
      for (const CellContacts::Patch &pair : contact.patches)
        values.push_back(pair.centre[d]);
      const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
      bins.cut(values, std::ceil((*highest - *lowest) / edge));
    }
    // A port follows the time as one place does, so it must not join an end to a side.
    if (const Field &field = material.gap_conductance;
        field.varies_in_time() && (Formula::inputs_of(field) & Formula::axial) != 0)
      bins.cut({is_axial.begin(), is_axial.end()}, 2);
    std::map<double, std::vector<unsigned>> pairs_by_bin;
    for (unsigned p = 0; p < bins.labels.size(); ++p)
      if (coefficients[p].weight() > 0)
        pairs_by_bin[bins.labels[p]].push_back(p);
    for (const auto &[label, pairs] : pairs_by_bin)
      add_junction_port(neighbour, pairs, coefficients);
  }

  /// One port alone would have no stiffness, so it gets the mean over the volume as a second.
  void finish()
  {
    if (result.ports.size() == 1)
    {
      for (unsigned dof = 0; dof < space.n_dofs(); ++dof)
        rows.add(dof, space.volumes[dof] / space.volume);
      rows.close_row();
      result.ports.push_back({space.centroid, space.along(space.centroid)});
      result.partners.push_back(no_index);
    }
    result.means = rows.take();
  }

private:
  struct Coefficients
  {
    /// The current goes where the junction conducts, for changes that take about 1 ms.
    double weight() const { return conductance + capacitance; }

    double conductance;
    double capacitance;
    bool is_axial = false;
  };

  /// Slices along the cell, which are cut across too if the cell is wide.
  std::vector<Sites::Label> patch_labels(const std::vector<Place> &places) const
  {
    const double edge = lengths.of_patch(cell.subdomain, material);
    Bins bins(places.size());
    for (unsigned d = 0; d + 1 < space.reference->dimension; ++d)
    {
      const Point axis = cross_axes(space)[d];
      std::vector<double> values;
      for (const unsigned node : surroundings.nodes)
        values.push_back(dot(axis, space.surface->points[node]));
      bins.cut(values, std::ceil(space.width(axis) / edge));
    }
    std::vector<Sites::Label> labels;
    for (std::size_t i = 0; i < places.size(); ++i)
      labels.emplace_back(std::llround(slice_at(places[i].along, result.n_slices)), bins.labels[i]);
    if (space.reference->dimension == 2)
      part_stretches(labels);
    return labels;
  }

  /// In 2D cells and junctions part the bath, whose potential may differ by tens of mV between its
  /// channels. So each unbroken stretch of membrane gets a label of its own.
  void part_stretches(std::vector<Sites::Label> &labels) const
  {
    const Surface &surface = *space.surface;
    const std::vector<unsigned> node_at = places_in(surroundings.nodes, surface.points.size());
    DisjointSets stretches(labels.size());
    for (const CellContacts::WithNeighbour *contact : membranes())
      for (const unsigned face : contact->faces)
        for (unsigned k = 1; k < surface.element().n_nodes(); ++k)
          for (unsigned l = 0; l < k; ++l)
            if (const unsigned i = node_at[surface.nodes_of(face)[k]],
                j = node_at[surface.nodes_of(face)[l]];
                labels[i] == labels[j])
              stretches.unite(i, j);
    for (unsigned i = 0; i < labels.size(); ++i)
      labels[i].second = stretches.find(i);
  }

  std::vector<const CellContacts::WithNeighbour *> membranes() const
  {
    std::vector<const CellContacts::WithNeighbour *> contacts;
    for (unsigned n = 0; n < cell.around.size(); ++n)
      if (stream.items()[cell.around[n]].cell == bath)
        contacts.push_back(&surroundings.contacts.neighbours[n]);
    return contacts;
  }

  /// At each node of the surface, the mean of C_m over the faces of the membrane around it.
  std::vector<double> node_capacitances() const
  {
    const Field &field = material.membrane_capacitance;
    std::vector<double> sums(space.surface_dofs.size(), field.is_constant() ? field({}) : 0);
    if (field.is_constant())
      return sums;
    std::vector<double> weights(sums.size(), 1e-300);
    for (const CellContacts::WithNeighbour *contact : membranes())
      for (std::size_t p = 0; p < contact->patches.size(); ++p)
      {
        const double value =
            field(cell.subdomain.place(contact->patches[p].centre + cell.surface.shift));
        for_each_integral(*contact, p,
                          [&](const unsigned node, const double integral)
                          {
                            sums[node] += std::abs(integral) * value;
                            weights[node] += std::abs(integral);
                          });
      }
    std::transform(sums.begin(), sums.end(), weights.begin(), sums.begin(), std::divides<>());
    return sums;
  }

  /// It is that of the cell with the lower number.
  Place junction_place(const Point &position, const Subdomain &other) const
  {
    const bool is_lower = cell.subdomain.cell() < other.cell();
    Place place = (is_lower ? cell.subdomain : other).place(position);
    place.other_cell = (is_lower ? other : cell.subdomain).cell();
    place.other_tag = (is_lower ? other : cell.subdomain).tag();
    return place;
  }

  void add_junction_port(const unsigned neighbour, const std::vector<unsigned> &pairs,
                         const std::vector<Coefficients> &coefficients)
  {
    const CellContacts::WithNeighbour &contact = surroundings.contacts.neighbours[neighbour];
    CellCircuit::Port port;
    double axial_area = 0;
    for (const unsigned p : pairs)
    {
      double area = 0;
      for_each_integral(contact, p, [&](unsigned, const double integral) { area += integral; });
      port.area += area_unit(space) * area;
      axial_area += coefficients[p].is_axial ? area_unit(space) * area : 0;
      port.conductance += area_unit(space) * area * coefficients[p].conductance;
      port.capacitance += area_unit(space) * area * coefficients[p].capacitance;
    }
    const double total =
        Coefficients{port.conductance, port.capacitance}.weight() / area_unit(space);
    if (!(total > 0))
      return;
    for (const unsigned p : pairs)
      for_each_integral(contact, p,
                        [&](const unsigned node, const double integral)
                        {
                          const double weight = integral * coefficients[p].weight() / total;
                          rows.add(space.surface_dofs[node], weight);
                          port.centre = port.centre + weight * space.surface->points[node];
                        });
    rows.close_row();
    port.along = space.along(port.centre);
    port.is_axial = axial_area > port.area / 2;
    result.ports.push_back(port);
    result.partners.push_back(neighbour);
  }

  const MeshStream &stream;
  const MeshStream::Loaded &cell;
  const Space &space;
  const Surroundings &surroundings;
  const Material &material;
  const Lengths &lengths;
  CellPorts &result;
  RowBuilder rows;
};
} // namespace

CellPorts::CellPorts(const MeshStream &stream, const unsigned item,
                     const Surroundings &surroundings, const Material &material,
                     const Membrane &membrane, const Lengths &lengths)
{
  PortMaker maker(stream, item, surroundings, material, lengths, *this);
  maker.add_patches(membrane);
  const std::vector<unsigned> &around = stream[item].around;
  for (unsigned n = 0; n < around.size(); ++n)
    if (stream.items()[around[n]].cell != bath &&
        !surroundings.contacts.neighbours[n].patches.empty())
      maker.add_junction(n);
  maker.finish();
}
} // namespace emi
