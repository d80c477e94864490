#pragma once

#include "reduction/bath_reducer.h"
#include "reduction/cell_ports.h"
#include "reduction/port_basis.h"

namespace emi
{
/// All that is known of a reduced cell while its mesh is loaded.
struct CellModel
{
  /// A hat that the cell touches: a piece in the list of those around it, and a shard there.
  using Hat = std::pair<unsigned, unsigned>;

  std::shared_ptr<const Surroundings> surroundings;
  CellPorts ports;
  std::shared_ptr<const PortBasis> basis; ///< Null if it has no ports.
  std::vector<Hat> hats;
  std::shared_ptr<const CellCircuit> circuit; ///< Its taps are on #hats.
  std::vector<double> initial_potentials;     ///< Of the ports.
};

/**
 * Reduces the cells of the loaded parcel. Equal cells are factorised once; and if no coefficient
 * varies, nothing is done twice for equal cells in equal surroundings.
 */
class CellReducer
{
public:
  CellReducer(const MeshStream &stream, BathReducer &bath_reducer, const Material &material,
              const Membrane &membrane, const Lengths &lengths);

  std::shared_ptr<const CellModel> reduce(unsigned item);

  /// Calls `visit(hat, value)` for the hats opposite a membrane node of a cell.
  void for_each_hat(unsigned item, const Surroundings &surroundings, unsigned node,
                    const std::function<void(const CellModel::Hat &, double)> &visit);

  /// The number of a shard that a cell touches, as the BathReducer knows it.
  unsigned shard(const unsigned item, const CellModel::Hat &hat) const
  {
    return bath_reducer.first_shard(stream[item].around[hat.first]) + hat.second;
  }

  /// How many cells were factorised.
  std::uint64_t n_factorized = 0;

private:
  struct Situation
  {
    std::shared_ptr<const Surroundings> surroundings;
    std::shared_ptr<const CellModel> model; ///< Of the last cell that was in it.
  };

  CellModel make_model(unsigned item, const Situation &situation);
  std::shared_ptr<const PortBasis> basis_for(unsigned item, const SparseMatrix &means);
  SparseMatrix find_taps(unsigned item, CellModel &model);

  const MeshStream &stream;
  BathReducer &bath_reducer;
  const Material &material;
  const Membrane &membrane;
  const Lengths &lengths;
  bool is_uniform;
  ShapeCache<Situation> situations;
  ShapeCache<const PortBasis> bases;
};
} // namespace emi
