#pragma once

#include <emi/discretization/subdomain.h>

#include <optional>

namespace emi
{
struct Coupling;
class TissueAnatomy;

/// The coefficients of the model.
struct Material
{
  Field intracellular_conductivity = 4;  ///< σ_i in mS/cm, taken at the centre of each element.
  Field extracellular_conductivity = 20; ///< σ_0 in mS/cm, likewise.
  Field membrane_capacitance = 1;        ///< C_m in µF/cm², taken at the centre of each face.
  Field gap_capacitance = 0.5;           ///< C_g in µF/cm², likewise.
  Field gap_conductance = 1 / 0.0045;    ///< 1/R_g in mS/cm², likewise. Zero closes a junction.

  /**
   * w in µm, likewise. Where it is not zero, a junction has a cleft with unknowns of its own, and
   * two membranes in place of C_g.
   */
  Field cleft_width = 0;

  /// σ_c in mS/cm, likewise. Without a value it is σ_0.
  std::optional<Field> cleft_conductivity = std::nullopt;

  /// Whether the junctions keep their matrices face by face, which a junction model needs.
  bool has_gated_junctions = false;
};

/**
 * The factors of a matrix a A + c C + g G. A is the stiffness matrix with σ, clefts included. C and
 * G are the matrices of ∫ [u][φ] over all contacts, with the capacitance and with the gap
 * conductance. The model is C du/dt + (A + G) u = −L I.
 */
struct MatrixFactors
{
  double stiffness = 0;   ///< a
  double capacitance = 0; ///< c
  double conductance = 0; ///< g
};

/// Cells and bath on all ranks, with the contacts between them.
class Tissue
{
public:
  /// How the meshes are turned into unknowns.
  struct Settings
  {
    unsigned dimension = 2; ///< 2 or 3.
    unsigned degree = 1;    ///< 1 to 3, or 1 to 2 on simplices.

    /// Between meshes that do not match, a gap of this fraction of a face's size is bridged.
    double bridged_gap = 0;
    /**
     * If not zero, a subdomain with more unknowns than this (in 2D, eight times as many) gets
     * several local problems, and so does a cell as slender as a fibre. That makes BDDC faster.
     * 5,000 is good.
     */
    unsigned largest_piece = 0;
  };

  /**
   * Builds the triangulations, and finds their contacts on any rank. Where meshes do not match,
   * integrals run over the intersections of their faces. Throws InputError. Collective.
   *
   * @param communicator The ranks that hold the tissue.
   * @param meshes This rank's subdomains. No two on all ranks may have the same id, or the same
   * cell.
   * @param settings The dimension and the elements.
   * @param material The coefficients.
   */
  Tissue(MPI_Comm communicator, std::vector<SubdomainMesh> meshes, const Settings &settings,
         Material material = {});
  ~Tissue();

  /// The ranks that hold the tissue.
  MPI_Comm communicator() const { return comm; }

  /// 2 or 3.
  unsigned dimension() const { return settings.dimension; }

  /// The coefficients.
  const Material &material() const { return coefficients; }

  /// This rank's subdomains. The tissue of a run with reduced resolution throws InputError.
  const std::vector<Subdomain> &subdomains() const
  {
    if (!contacts)
      refuse_subdomains();
    return subdomain_list;
  }

  /// The number of unknowns on all ranks, with those of the clefts.
  std::uint64_t n_dofs() const { return n_unknowns; }

  /// The first global index that this rank owns, and the one after the last.
  std::pair<GlobalIndex, GlobalIndex> owned_range() const { return owned; }

  /**
   * K'_i for each subdomain: its stiffness matrix and half of each of its contacts. The rows are
   * its own unknowns, and then copies of its neighbours' traces and of its clefts. The K'_i sum to
   * the matrix. With Settings::largest_piece, the pieces of a subdomain follow each other in its
   * place.
   */
  std::vector<LocalProblem> local_problems(const MatrixFactors &factors) const;

  /// The same, with the term c C as each problem's mass. That serves steps of several lengths.
  std::vector<LocalProblem> local_problems_with_mass(const MatrixFactors &factors) const;

private:
  /// @cond
  friend const Coupling &coupling_of(const Tissue &tissue);
  friend class TissueView;
  /// @endcond

  /// What RunView::tissue() gives for a reduced run. It has no subdomains and no contacts.
  explicit Tissue(const TissueAnatomy &reduced);

  [[noreturn]] static void refuse_subdomains();

  MPI_Comm comm;
  Settings settings;
  Material coefficients;
  std::vector<Subdomain> subdomain_list;
  std::uint64_t n_unknowns = 0;
  std::pair<GlobalIndex, GlobalIndex> owned;
  std::unique_ptr<Coupling> contacts;
};
} // namespace emi
