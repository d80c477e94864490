#include "reduction/cell_reducer.h"

#include "algebra/row_builder.h"

namespace emi
{
namespace
{
/// The dense matrices of a cell grow with the square of this.
constexpr unsigned most_ports = 2000;

bool is_one_piece(const SparseMatrix &matrix)
{
  DisjointSets sets(matrix.n_rows());
  matrix.for_each([&](const unsigned i, const unsigned j, double) { sets.unite(i, j); });
  unsigned n_sets = 0;
  sets.labels(n_sets);
  return n_sets == 1;
}

bool have_equal_coefficients(const CellCircuit::Port &a, const CellCircuit::Port &b)
{
  return a.capacitance == b.capacitance && a.conductance == b.conductance &&
         a.is_axial == b.is_axial;
}
} // namespace

CellReducer::CellReducer(const MeshStream &stream, BathReducer &bath_reducer,
                         const Material &material, const Membrane &membrane, const Lengths &lengths)
    : stream(stream),
      bath_reducer(bath_reducer),
      material(material),
      membrane(membrane),
      lengths(lengths),
      is_uniform(membrane.is_uniform() && material.intracellular_conductivity.is_constant() &&
                 material.gap_conductance.is_constant() && material.gap_capacitance.is_constant())
{
}

std::shared_ptr<const CellModel> CellReducer::reduce(const unsigned item)
{
  const MeshStream::Loaded &cell = stream[item];
  ShapeKey key{{cell.shape}};
  key.reserve(1 + 5 * cell.around.size());
  bool may_recur = cell.recurs;
  for (const unsigned n : cell.around)
  {
    const MeshStream::Loaded &other = stream[n];
    const std::int64_t number = other.subdomain.cell();
    key.push_back(number == bath ? 0 : number < cell.subdomain.cell() ? -1 : 1);
    key.push_back(number == bath ? bath_reducer.hats(n).number : other.shape);
    add_offset(key, cell.surface, other.surface);
    may_recur = may_recur && other.recurs;
  }
  const std::shared_ptr<Situation> situation =
      situations.get(may_recur, key,
                     [&] {
                       return Situation{std::make_shared<Surroundings>(stream, item), nullptr};
                     });
  if (!situation->model || !is_uniform)
    situation->model = std::make_shared<CellModel>(make_model(item, *situation));
  return situation->model;
}

CellModel CellReducer::make_model(const unsigned item, const Situation &situation)
{
  CellModel model{situation.surroundings,
                  CellPorts(stream, item, *situation.surroundings, material, membrane, lengths),
                  nullptr,
                  {},
                  nullptr,
                  {}};
  const CellPorts &ports = model.ports;
  const Subdomain &cell = stream[item].subdomain;
  if (ports.ports.size() > most_ports)
    throw InputError("Cell ", cell.cell(), " would need ", ports.ports.size(),
                     " modes, and 'Tissue/Resolution = reduced' takes at most ", most_ports,
                     ". Use the full resolution, or a lower 'Tissue/Reduction/Level'.");
  if (!ports.ports.empty())
    model.basis = basis_for(item, ports.means);

  model.initial_potentials.assign(ports.ports.size(), 0.);
  ports.means.for_each(
      [&](const unsigned port, const unsigned dof, const double weight)
      {
        model.initial_potentials[port] +=
            weight * membrane.initial_voltage(cell.place(cell.point(dof)));
      });

  // Within a region of a lattice, one cell's circuit is the next one's.
  const CellModel *last = situation.model.get();
  const bool has_same_ports =
      last != nullptr && last->basis == model.basis && last->ports.n_slices == ports.n_slices;
  if (has_same_ports)
    model.hats = last->hats;
  if (has_same_ports && std::equal(ports.ports.begin(), ports.ports.end(),
                                   last->ports.ports.begin(), have_equal_coefficients))
    model.circuit = last->circuit;
  else
    model.circuit = std::make_shared<CellCircuit>(
        CellCircuit{ports.ports, model.basis ? model.basis->stiffness : nullptr,
                    has_same_ports ? last->circuit->taps : find_taps(item, model), ports.n_slices});
  return model;
}

std::shared_ptr<const PortBasis> CellReducer::basis_for(const unsigned item,
                                                        const SparseMatrix &means)
{
  const MeshStream::Loaded &cell = stream[item];
  const std::vector<double> sigma =
      SubdomainAccess::at_elements(cell.subdomain, material.intracellular_conductivity);
  ShapeKey key{{cell.shape, means.n_rows()}};
  key.insert(key.end(), means.row_start.begin(), means.row_start.end());
  key.insert(key.end(), means.columns.begin(), means.columns.end());
  for (const std::vector<double> *values : {&means.values, &sigma})
    for (const double value : *values)
      key.add_real(value);

  const auto factorize = [&]
  {
    SparseMatrix stiffness = cell.space().stiffness(sigma);
    if (!is_one_piece(stiffness))
      throw InputError("The mesh of cell ", cell.subdomain.cell(),
                       " is in several pieces, which 'Tissue/Resolution = reduced' does not take. "
                       "Make each a cell of its own.");
    ++n_factorized;
    return PortBasis(std::move(stiffness), means);
  };
  return bases.get(cell.recurs, key, factorize);
}

void CellReducer::for_each_hat(const unsigned item, const Surroundings &surroundings,
                               const unsigned node,
                               const std::function<void(const CellModel::Hat &, double)> &visit)
{
  const CellContacts::Opposite &opposite =
      surroundings.contacts.opposites[surroundings.nodes[node]];
  const unsigned piece = stream[item].around[opposite.neighbour];
  const SparseMatrix &hats = bath_reducer.hats(piece).at_nodes;
  for (const auto &[other, weight] : opposite.terms)
  {
    const unsigned dof = stream[piece].space().surface_dofs[other];
    for (unsigned k = hats.row_start[dof]; k < hats.row_start[dof + 1]; ++k)
      visit({opposite.neighbour, hats.columns[k]}, weight * hats.values[k]);
  }
}

SparseMatrix CellReducer::find_taps(const unsigned item, CellModel &model)
{
  std::vector<std::vector<unsigned>> column_of(stream[item].around.size());
  std::vector<SparseMatrix::Entry> entries;
  const auto add_node = [&](const unsigned patch, const unsigned node, const double weight)
  {
    const auto add_hat = [&](const CellModel::Hat &hat, const double value)
    {
      std::vector<unsigned> &columns = column_of[hat.first];
      columns.resize(std::max<std::size_t>(columns.size(), hat.second + 1), no_index);
      if (columns[hat.second] == no_index)
      {
        columns[hat.second] = model.hats.size();
        model.hats.push_back(hat);
      }
      entries.push_back({patch, columns[hat.second], weight * value});
    };
    for_each_hat(item, *model.surroundings, node, std::cref(add_hat));
  };
  model.ports.patches.sites.for_each(add_node);
  return {static_cast<unsigned>(model.ports.patches.regions.size()),
          static_cast<unsigned>(model.hats.size()), entries};
}
} // namespace emi
