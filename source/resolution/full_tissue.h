#pragma once

#include "resolution/discrete_tissue.h"

namespace emi
{
/// `Tissue/Resolution = full`: the unknowns are those of the meshes.
class FullTissue final : public DiscreteTissue
{
public:
  /// @p initial_voltage is the potential of the cells at the start.
  explicit FullTissue(std::unique_ptr<Tissue> tissue, Field initial_voltage = 0);

  /// From now on, keys() counts all unknowns of the bath among those on contacts.
  void name_all_of_bath() { names_all_of_bath = true; }

  MPI_Comm communicator() const override { return whole->communicator(); }
  unsigned dimension() const override { return whole->dimension(); }
  const Material &material() const override { return whole->material(); }
  std::uint64_t n_dofs() const override { return whole->n_dofs(); }
  const std::vector<CellOutline> &cells() const override { return cell_list; }
  std::uint64_t n_subdomains() const override { return whole->subdomains().size(); }
  const std::vector<Place> &nodes() const override;
  const std::vector<double> &node_areas() const override;
  std::vector<Junction> junctions() const override;
  void visit_unknowns(bool of_cells, const UnknownVisitor &visit) const override;
  TissueMeasures measures() const override { return TissueMeasures(*whole); }
  void describe(const Console &console) const override;

  std::vector<LocalProblem> local_problems(const MatrixFactors &factors,
                                           bool with_mass) const override;
  std::unique_ptr<ContactTerms> contact_terms(const IndexLayout &layout,
                                              const MatrixFactors &b) const override;
  std::unique_ptr<JunctionTerms> junction_terms(const IndexLayout &layout) const override;
  std::vector<MediumPart> medium() const override;
  double gap_time_constant() const override;
  void set_initial(Vector &u) const override;
  void visit_cell_potentials(Vector &u, const PotentialVisitor &visit) const override;
  Electrode electrode(const Stimulus &stimulus) const override;
  std::vector<GlobalIndex> outer_boundary() const override;
  std::pair<double, Place> largest(const Vector &values) const override;

  const Tissue *meshes() const override { return whole.get(); }
  Combination bath_integral() const override;
  void visit_contact_unknowns(
      const std::function<void(std::size_t, const std::vector<GlobalIndex> &)> &visit)
      const override;
  std::vector<Place> junction_faces(std::vector<Place> gated) const override;
  NamedArrays junction_fields(NamedArrays gated, const Vector &u) const override;
  Probe membrane_probe(const Point &target) const override;
  Probe bath_probe(const Point &target) const override;
  CurrentReader junction_currents(const IndexLayout &layout) const override;
  Combination sum_in_bath(const std::vector<Point> &points) const override;

  Keys keys() const override;
  std::vector<double> digest() const override;

private:
  double largest_face(bool of_bath) const;

  std::unique_ptr<Tissue> whole;
  Field initial_voltage;
  bool names_all_of_bath = false;
  std::vector<CellOutline> cell_list;
};
} // namespace emi
