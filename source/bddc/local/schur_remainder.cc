#include "algebra/sparse_tools.h"
#include "bddc/local/interface_matrices.h"
#include "bddc/local/schur_terms.h"

namespace emi::bddc
{
namespace
{
/// −K_ΓI K_II⁻¹ K_IΓ of a loner, straight from and to the vectors on the interface.
struct Elimination
{
  Elimination(const LocalSchurs &locals, const unsigned part)
      : local(*locals.of_part[part]),
        system_positions(locals.interface.system().parts()[part].positions)
  {
    const std::vector<unsigned> on_interface = interface_positions(locals.interface, part);
    const std::vector<unsigned> in_work = local.interior_places();
    const unsigned n_work = local.factor.work_size();

    // The interface is long, so rows and columns get their positions there only at the end.
    std::vector<unsigned> sorted = local.boundary;
    std::sort(sorted.begin(), sorted.end(),
              [&](const unsigned a, const unsigned b)
              { return on_interface[a] < on_interface[b]; });
    const std::vector<unsigned> on_boundary = places_in(sorted, in_work.size());
    const std::vector<unsigned> positions = pick(on_interface, sorted);

    SparseMatrix coupling = renumbered(*local.matrix, in_work, n_work, on_boundary, sorted.size());
    coupling.columns = pick(positions, coupling.columns);
    for (double &value : coupling.values)
      value = -value;
    to_interior = ChunkedMatrix(coupling, ChunkedMatrix::Product::adds);
    from_interior =
        ChunkedMatrix(renumbered(*local.matrix, on_boundary, sorted.size(), in_work, n_work),
                      ChunkedMatrix::Product::adds, positions);
  }

  /// Solves for x_I = K_II⁻¹(f_I − K_IΓ x) in @p work. A null vector is zero.
  void solve(double *work, const Vector *x, const Vector *f) const
  {
    std::fill_n(work, local.factor.work_size(), 0.);
    for (unsigned k = 0; f != nullptr && k < local.interior.size(); ++k)
      work[local.factor.position(k)] = (*f)[system_positions[local.interior[k]]];
    if (x != nullptr)
      to_interior.vmult(block_kernels<double>(1), x->data(), work);
    local.solve_interior(block_kernels<double>(1), work);
  }

  const LocalSchur &local;
  const std::vector<unsigned> &system_positions;
  ChunkedMatrix to_interior;   ///< −K_IΓ
  ChunkedMatrix from_interior; ///< K_ΓI
};

/// For each subdomain, what its prototype lacks of one of its matrices.
std::vector<std::shared_ptr<const SparseMatrix>>
remainders(const LocalSchurs &exact, const LocalSchurs &prototypes,
           std::shared_ptr<const SparseMatrix> LocalSchur::*matrix)
{
  std::vector<std::shared_ptr<const SparseMatrix>> result;
  for (std::size_t p = 0; p < exact.of_part.size(); ++p)
    if (const LocalSchur *own = exact.of_part[p], *prototype = prototypes.of_part[p];
        prototype == nullptr)
      result.push_back(own->*matrix);
    else if (own->*matrix == prototype->*matrix)
      result.emplace_back();
    else
      result.push_back(std::make_shared<SparseMatrix>(
          difference_on_boundary(*(own->*matrix), *(prototype->*matrix), own->boundary)));
  return result;
}

class SchurRemainder final : public SchurTerms
{
public:
  SchurRemainder(const LocalSchurs &exact, const LocalSchurs &prototypes)
      : blocks(exact, remainders(exact, prototypes, &LocalSchur::matrix),
               remainders(exact, prototypes, &LocalSchur::mass))
  {
    for (unsigned p = 0; p < exact.of_part.size(); ++p)
      if (prototypes.of_part[p] == nullptr && !exact.of_part[p]->interior.empty())
        work.resize(std::max<std::size_t>(
            work.size(), eliminations.emplace_back(exact, p).local.factor.work_size()));
  }

  void add_product(Vector &product, const Vector &x, const double shift) const override
  {
    blocks.add_product(product, x, shift);
    add_forces(product, &x, nullptr);
  }

  void add_mass_product(Vector &product, const Vector &x) const override
  {
    blocks.add_mass_product(product, x);
  }

  void add_eliminated(Vector &sum, const Vector &f) const override { add_forces(sum, nullptr, &f); }

  void extend(Vector &whole, const Vector &x, const Vector *f) const override
  {
    for (const Elimination &loner : eliminations)
    {
      loner.solve(work.data(), &x, f);
      for (unsigned k = 0; k < loner.local.interior.size(); ++k)
        whole[loner.system_positions[loner.local.interior[k]]] =
            work[loner.local.factor.position(k)];
    }
  }

  Cost cost() const override
  {
    Cost total = blocks.cost();
    for (const Elimination &loner : eliminations)
    {
      total.add(loner.to_interior.cost());
      total.add(loner.local.factor.cost(), 2);
      total.add(loner.from_interior.cost());
    }
    return total;
  }

private:
  void add_forces(Vector &sum, const Vector *x, const Vector *f) const
  {
    for (const Elimination &loner : eliminations)
    {
      loner.solve(work.data(), x, f);
      loner.from_interior.vmult(block_kernels<double>(1), work.data(), sum.data());
    }
  }

  InterfaceMatrices blocks;
  std::vector<Elimination> eliminations;
  mutable AlignedVector<double> work;
};
} // namespace

std::unique_ptr<SchurTerms> schur_remainder(const LocalSchurs &exact, const LocalSchurs &prototypes)
{
  return std::make_unique<SchurRemainder>(exact, prototypes);
}
} // namespace emi::bddc
