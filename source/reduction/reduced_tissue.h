#pragma once

#include "reduction/reduced_electrodes.h"
#include "reduction/reducer.h"
#include "resolution/discrete_tissue.h"
#include "resolution/mesh_census.h"

namespace emi
{
/**
 * `Tissue/Resolution = reduced`: the Circuit that the meshes reduce to.
 *
 * Its unknowns are the mean potentials over the ports of each cell, and the values of the hats in
 * the bath. The membrane nodes are the patches. The constructor goes through the subdomains parcel
 * by parcel, and keeps no mesh.
 */
class ReducedTissue final : public DiscreteTissue
{
public:
  /// Attaches @p membrane and @p stimuli to the patches. Throws InputError. Collective.
  ReducedTissue(MPI_Comm comm, MeshSource source, Material material, const Lengths &lengths,
                Membrane &membrane, Stimuli &stimuli, const Console &console);

  MPI_Comm communicator() const override { return ranks; }
  unsigned dimension() const override { return n_dimensions; }
  const Material &material() const override { return coefficients; }
  std::uint64_t n_dofs() const override { return n_unknowns; }
  const std::vector<CellOutline> &cells() const override { return cell_list; }
  std::uint64_t n_subdomains() const override { return cell_list.size() + circuit.pieces.size(); }
  const std::vector<Place> &nodes() const override { return patches; }
  const std::vector<double> &node_areas() const override { return patch_areas; }
  std::vector<Junction> junctions() const override;
  void visit_unknowns(bool of_cells, const UnknownVisitor &visit) const override;
  TissueMeasures measures() const override { return {communicator(), share}; }
  void describe(const Console &console) const override;

  std::vector<LocalProblem> local_problems(const MatrixFactors &factors,
                                           const bool with_mass) const override
  {
    return circuit.local_problems(factors, with_mass);
  }
  std::unique_ptr<ContactTerms> contact_terms(const IndexLayout &layout,
                                              const MatrixFactors &b) const override
  {
    return circuit.contact_terms(layout, b);
  }
  std::unique_ptr<JunctionTerms> junction_terms(const IndexLayout &layout) const override
  {
    return circuit.junction_terms(layout);
  }
  std::unique_ptr<CellNetwork> network(const IndexLayout &layout) const override
  {
    return circuit.network(layout, junctions_of_links());
  }
  std::vector<MediumPart> medium() const override;
  double gap_time_constant() const override { return least_time_constant; }
  void set_initial(Vector &u) const override;
  void visit_cell_potentials(Vector &u, const PotentialVisitor &visit) const override;
  Electrode electrode(const Stimulus &stimulus) const override { return electrodes.of(stimulus); }
  std::vector<GlobalIndex> outer_boundary() const override { return electrodes.outer_boundary; }
  void retain(const IndexLayout &layout, std::vector<char> &flags) const override
  {
    flags.assign(layout.size(), 1);
  }
  std::pair<double, Place> largest(const Vector &values) const override;

  const Tissue *meshes() const override { return nullptr; }
  Combination bath_integral() const override;
  void visit_contact_unknowns(
      const std::function<void(std::size_t, const std::vector<GlobalIndex> &)> &visit)
      const override;
  std::vector<Place> junction_faces(std::vector<Place> gated) const override { return gated; }
  NamedArrays junction_fields(NamedArrays gated, const Vector &) const override { return gated; }
  Probe membrane_probe(const Point &target) const override;
  Probe bath_probe(const Point &target) const override;
  CurrentReader junction_currents(const IndexLayout &layout) const override
  {
    return circuit.junction_currents(layout, junctions_of_links(), touching.size());
  }
  Combination sum_in_bath(const std::vector<Point> &points) const override
  {
    return at_hand().sum_in_bath(points);
  }
  std::optional<Detail> detail(const Box &box) const override { return at_hand().detail(box); }
  void finish_set_up() override;

  Keys keys() const override;
  std::vector<double> digest() const override { return sums; }

private:
  /// What the meshes tell while they pass, for `--validate` and for the warnings.
  struct Findings
  {
    MeshCensus census;
    std::array<double, 2> largest_faces{}; ///< Of the bath, and of the cells.
    std::uint64_t n_mesh_nodes = 0;
    std::uint64_t n_membrane_nodes = 0;
    std::uint64_t n_free_faces = 0;
    std::vector<Point> inner_free_faces;
    std::uint64_t n_loose_cells = 0;
  };

  void add_subdomain(const MeshStream::Loaded &subdomain);
  void add_cell(unsigned item, const CellModel &model, Membrane &membrane, Stimuli &stimuli);
  void count_unknowns();
  void check(const Console &console, std::uint64_t n_unlinked) const;
  Reducer &at_hand() const;

  /// The unknowns of a cell.
  static std::vector<GlobalIndex> ports_of(const Circuit::Cell &cell);

  /// For each link of the circuit, its place in #touching.
  std::vector<unsigned> junctions_of_links() const;

  /// Each hat of this rank's pieces once.
  std::vector<GlobalIndex> distinct_hats() const;

  MPI_Comm ranks;
  unsigned n_dimensions;
  Material coefficients;
  std::uint64_t n_unknowns = 0;
  ReducedElectrodes electrodes;
  std::unique_ptr<Reducer> reducer; ///< Until finish_set_up().
  Circuit circuit;

  std::vector<CellOutline> cell_list;
  std::vector<Place> patches;
  std::vector<double> patch_areas;
  std::vector<std::array<std::int64_t, 2>> touching;
  std::vector<double> initial_potentials; ///< Of the ports, cell by cell, until finish_set_up().
  double least_time_constant = Box::far;
  TissueMeasures::Share share;
  std::vector<double> sums{0, 0, 0, 0};
  Findings findings;
};
} // namespace emi
