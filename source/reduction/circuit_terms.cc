#include "reduction/circuit.h"

namespace emi
{
namespace
{
/// A link on the vectors of a solver.
struct Branch
{
  unsigned plus;
  unsigned minus;
  double weight;

  double jump(const Vector &u) const { return u[plus] - u[minus]; }

  void add_flow(Vector &product, const double factor, const Vector &u) const
  {
    const double flow = factor * weight * jump(u);
    product[plus] += flow;
    product[minus] -= flow;
  }
};

/// The links, with their terms of c C + g G as the weights.
std::vector<Branch> branches_of(const Circuit &circuit, const IndexLayout &layout,
                                const MatrixFactors &factors)
{
  std::vector<Branch> branches;
  branches.reserve(circuit.links.size());
  for (const Circuit::Cell &cell : circuit.cells)
    for (unsigned l = cell.first_link; l < cell.end_link; ++l)
    {
      const Circuit::Link &link = circuit.links[l];
      const CellCircuit::Port &port = cell.circuit->ports[link.port];
      const std::vector<unsigned> ends =
          layout.positions({unknown_of(cell.id, link.port), link.other});
      branches.push_back(
          {ends[0], ends[1],
           factors.capacitance * port.capacitance + factors.conductance * port.conductance});
    }
  return branches;
}

class CircuitContacts final : public ContactTerms
{
public:
  CircuitContacts(const Circuit &circuit, const IndexLayout &layout, const MatrixFactors &b)
      : hats(layout.positions(circuit.cell_hats)),
        branches(branches_of(circuit, layout, b)),
        capacitance_factor(b.capacitance)
  {
    std::vector<GlobalIndex> indices;
    for (const Circuit::Cell &cell : circuit.cells)
    {
      cells.push_back({cell.circuit.get(), cell.first_hat, static_cast<unsigned>(indices.size())});
      for (unsigned p = 0; p < cell.circuit->n_patches(); ++p)
        indices.push_back(unknown_of(cell.id, p));
    }
    patches = layout.positions(indices);
  }

  void voltage(const Vector &u, double *v) const override
  {
    for_each_patch([&](const Patch &patch)
                   { v[patch.node] = u[patches[patch.node]] - patch.bath(u); });
  }

  void right_hand_side(const Vector &u, const double scale, const double *current,
                       const double load_factor, Vector &rhs) const override
  {
    rhs = 0.;
    const auto add_patch = [&](const Patch &patch)
    {
      const CellCircuit::Port &port = patch.cell.ports[patch.number];
      const double capacitance = scale * capacitance_factor * port.capacitance;
      const double load = load_factor * port.area * current[patch.node];
      const double inside = u[patches[patch.node]];
      double sum = 0;
      patch.for_each_tap(
          [&](const unsigned hat, const double share)
          {
            const double flow = share * (capacitance * (inside - u[hat]) - load);
            rhs[hat] -= flow;
            sum += flow;
          });
      rhs[patches[patch.node]] += sum;
    };
    for_each_patch(add_patch);
    for (const Branch &branch : branches)
      branch.add_flow(rhs, scale, u);
  }

  // As if v changed evenly from one end of the cell to the other, and with that of the hats.
  void find_hidden_variances(const Vector &u, const Selection &chosen,
                             double *variances) const override
  {
    double lowest = 0;
    double highest = 0;
    const auto estimate = [&](const Patch &patch)
    {
      const double mean = patch.bath(u);
      variances[patch.node] = 0;
      patch.for_each_tap([&](const unsigned hat, const double share)
                         { variances[patch.node] += share * (u[hat] - mean) * (u[hat] - mean); });
      const double v = u[patches[patch.node]] - mean;
      lowest = patch.number == 0 ? v : std::min(lowest, v);
      highest = patch.number == 0 ? v : std::max(highest, v);
      if (patch.number + 1 < patch.cell.n_patches())
        return;
      const double step = (highest - lowest) / (patch.cell.n_slices - 1);
      for (unsigned node = patch.node - patch.number; node <= patch.node; ++node)
        variances[node] += step * step / 12;
    };
    chosen.for_each([&](const unsigned cell) { for_each_patch_of(cells[cell], estimate); });
  }

private:
  struct Patch
  {
    /// Calls `visit(position, share)`.
    template <typename Visitor>
    void for_each_tap(const Visitor &visit) const
    {
      const SparseMatrix &taps = cell.taps;
      for (unsigned k = taps.row_start[number], end = taps.row_start[number + 1]; k < end; ++k)
        visit(hats[taps.columns[k]], taps.values[k]);
    }

    double bath(const Vector &u) const
    {
      double mean = 0;
      for_each_tap([&](const unsigned hat, const double share) { mean += share * u[hat]; });
      return mean;
    }

    const CellCircuit &cell;
    const unsigned *hats;
    unsigned number; ///< In its cell.
    unsigned node;
  };

  struct Cell
  {
    const CellCircuit *circuit;
    unsigned first_hat;
    unsigned first_node;
  };

  template <typename Visitor>
  void for_each_patch_of(const Cell &cell, const Visitor &visit) const
  {
    for (unsigned p = 0, n = cell.circuit->n_patches(); p < n; ++p)
      visit(Patch{*cell.circuit, hats.data() + cell.first_hat, p, cell.first_node + p});
  }

  template <typename Visitor>
  void for_each_patch(const Visitor &visit) const
  {
    for (const Cell &cell : cells)
      for_each_patch_of(cell, visit);
  }

  std::vector<Cell> cells;
  std::vector<unsigned> patches; ///< Their positions.
  std::vector<unsigned> hats;    ///< Likewise, cell by cell.
  std::vector<Branch> branches;
  double capacitance_factor;
};

/// A face is a link.
class CircuitJunctions final : public JunctionTerms
{
public:
  CircuitJunctions(const Circuit &circuit, const IndexLayout &layout)
      : branches(branches_of(circuit, layout, {0, 0, 1}))
  {
    for (const Circuit::Cell &cell : circuit.cells)
      for (unsigned l = cell.first_link; l < cell.end_link; ++l)
      {
        const Circuit::Link &link = circuit.links[l];
        Place &place = places.emplace_back(cell.place_of(link.port));
        place.other_tag = link.other_tag;
        place.other_cell = link.other_cell;
        place.axial = cell.circuit->ports[link.port].is_axial;
        conductances.push_back(branches[l].weight / cell.circuit->ports[link.port].area);
      }
  }

  void voltage(const Vector &u, double *values) const override
  {
    for (std::size_t l = 0; l < branches.size(); ++l)
      values[l] = branches[l].weight > 0 ? branches[l].jump(u) : 0;
  }

  void add_product(Vector &product, const double factor, const double *weights,
                   const Vector &u) const override
  {
    for (std::size_t l = 0; l < branches.size(); ++l)
      branches[l].add_flow(product, factor * weights[l], u);
  }

private:
  std::vector<Branch> branches;
};
} // namespace

std::unique_ptr<ContactTerms> Circuit::contact_terms(const IndexLayout &layout,
                                                     const MatrixFactors &b) const
{
  return std::make_unique<CircuitContacts>(*this, layout, b);
}

std::unique_ptr<JunctionTerms> Circuit::junction_terms(const IndexLayout &layout) const
{
  return std::make_unique<CircuitJunctions>(*this, layout);
}

std::unique_ptr<CellNetwork> Circuit::network(const IndexLayout &layout,
                                              const std::vector<unsigned> &junction_of_link) const
{
  auto network = std::make_unique<CellNetwork>();
  std::vector<GlobalIndex> ports;
  const std::vector<unsigned> hats = layout.positions(cell_hats);
  for (const Cell &cell : cells)
  {
    for (unsigned p = 0; p < cell.circuit->ports.size(); ++p)
      ports.push_back(unknown_of(cell.id, p));
    network->ports.start.push_back(ports.size());
    std::copy_n(hats.begin() + cell.first_hat, cell.circuit->n_hats(),
                std::back_inserter(network->hats.items));
    network->hats.close();
    network->taps.push_back(&cell.circuit->taps);
  }
  network->ports.items = layout.positions(ports);
  network->links.reserve(links.size());
  for (const auto &[plus, minus, conductance] : branches_of(*this, layout, {0, 0, 1}))
    network->links.push_back({plus, minus, junction_of_link[network->links.size()], conductance});
  return network;
}

std::function<void(const Vector &, const double *, double *)>
Circuit::junction_currents(const IndexLayout &layout, std::vector<unsigned> junction_of_link,
                           const std::size_t n_junctions) const
{
  return [branches = branches_of(*this, layout, {0, 0, 1}), places = std::move(junction_of_link),
          n_junctions](const Vector &u, const double *closed, double *currents)
  {
    std::fill_n(currents, n_junctions, 0.);
    for (std::size_t l = 0; l < branches.size(); ++l)
      currents[places[l]] +=
          (closed != nullptr ? 1 - closed[l] : 1) * branches[l].weight * branches[l].jump(u);
  };
}
} // namespace emi
