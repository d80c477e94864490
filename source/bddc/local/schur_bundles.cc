#include "algebra/kernels/batch.h"
#include "algebra/kernels/chunked_matrix.h"
#include "algebra/kernels/lane_map.h"
#include "algebra/sparse_tools.h"
#include "bddc/local/jump_basis.h"
#include "bddc/local/schur_terms.h"

namespace emi::bddc
{
namespace
{
/**
 * Products with one S_i: two sparse products around a solve with K_II, all in the JumpBasis.
 *
 * A work vector holds the interior unknowns, and from #boundary_start on the others in order. It
 * interleaves as many vectors as the kernels are wide.
 */
class LocalProduct
{
public:
  explicit LocalProduct(const LocalSchur &local)
      : local(local),
        boundary_start(local.factor.work_size()),
        work_size(boundary_start + local.n_boundary())
  {
    const JumpBasis jumps(*local.matrix, local.boundary);
    const unsigned n = local.n_boundary();
    const std::vector<unsigned> on_boundary = places_in(local.boundary, local.matrix->n_rows());
    twins = jumps.pairs(on_boundary);

    std::vector<unsigned> in_work = local.interior_places();
    SparseMatrix coupling = renumbered(jumps.matrix, in_work, boundary_start, on_boundary, n);
    for (double &value : coupling.values)
      value = -value;
    to_interior = ChunkedMatrix(coupling);
    for (unsigned k = 0; k < n; ++k)
      in_work[local.boundary[k]] = boundary_start + k;
    boundary_rows = ChunkedMatrix(renumbered(jumps.matrix, on_boundary, n, in_work, work_size));
    if (local.mass)
      mass = ChunkedMatrix(submatrix(jumps.transform(*local.mass), local.boundary));
  }

  /**
   * Given x_Γ in @p work, solves there for x_I = K_II⁻¹(f − K_IΓ x_Γ). x_Γ is overwritten.
   * @p f is laid out like the interior of the work vector, and may be null for zero.
   */
  void extend(const BlockKernels<double> &kernels, double *work, const double *f = nullptr) const
  {
    const std::size_t interior_size = boundary_start * kernels.width;
    kernels.add_to_first(twins.size(), twins.data(), -1, work + interior_size);
    to_interior.vmult(kernels, work + interior_size, work);
    if (f != nullptr)
      kernels.add_scaled(interior_size, 1, work, 1, f, work);
    local.solve_interior(kernels, work);
  }

  /**
   * After extend(): result = K_ΓI x_I + (K_ΓΓ + shift · M_i) x_Γ, which is (S_i + shift · M_i) x_Γ
   * if f is zero. With a shift, @p result needs room for two vectors on the boundary.
   */
  void boundary_product(const BlockKernels<double> &kernels, const double *work, double *result,
                        const double shift = 0) const
  {
    boundary_rows.vmult(kernels, work, result);
    if (shift != 0 && local.mass)
    {
      const std::size_t n = std::size_t{local.n_boundary()} * kernels.width;
      mass.vmult(kernels, work + boundary_start * kernels.width, result + n);
      kernels.add_scaled(n, 1, result, shift, result + n, result);
    }
    kernels.add_to_second(twins.size(), twins.data(), -1, result);
  }

  /// In place of both: result = M_i x_Γ.
  void mass_product(const BlockKernels<double> &kernels, double *work, double *result) const
  {
    double *on_boundary = work + boundary_start * kernels.width;
    kernels.add_to_first(twins.size(), twins.data(), -1, on_boundary);
    mass.vmult(kernels, on_boundary, result);
    kernels.add_to_second(twins.size(), twins.data(), -1, result);
  }

  /// Of one product. The second sweep finds the factor in the cache.
  Cost cost() const
  {
    Cost total = to_interior.cost();
    total.add(boundary_rows.cost());
    total.add(local.factor.cost(), 2);
    return total;
  }

  const LocalSchur &local;
  const std::size_t boundary_start;
  const std::size_t work_size;

private:
  std::vector<IndexPair> twins; ///< By their places on the boundary.
  ChunkedMatrix to_interior;    ///< −K_IΓ
  ChunkedMatrix boundary_rows;  ///< [K_ΓI K_ΓΓ]
  ChunkedMatrix mass;
};

/// A product takes the bundles in turn through one work vector, which stays in the cache.
class SchurBundles final : public SchurTerms
{
public:
  explicit SchurBundles(const LocalSchurs &prototypes) : system(prototypes.interface.system())
  {
    std::size_t largest = 0;
    for (const Batch<double> &batch : form_batches<double>(prototypes.of_part))
    {
      const LocalSchur *prototype = prototypes.of_part[batch.members[0]];
      if (prototype == nullptr)
        continue;
      const bool is_like_last = !bundles.empty() && &bundles.back().product->local == prototype;
      std::vector<std::vector<unsigned>> places;
      for (const unsigned p : batch.members)
        places.push_back(prototypes.interface.boundaries()[p].positions);
      bundles.push_back(
          {batch,
           is_like_last ? bundles.back().product : std::make_shared<LocalProduct>(*prototype),
           {*batch.kernels, consecutive(0, prototype->n_boundary()), places}});
      largest = std::max(largest, bundles.back().product->work_size * batch.kernels->width);
      total_cost.add(bundles.back().product->cost(), batch.members.size(), !is_like_last);
    }
    work.resize(largest);
    result.resize(system.can_shift() ? 2 * largest : largest);
  }

  void add_product(Vector &product, const Vector &x, const double shift) const override
  {
    for (const Bundle &bundle : bundles)
    {
      load(bundle, x);
      bundle.product->extend(*bundle.batch.kernels, work.data());
      bundle.product->boundary_product(*bundle.batch.kernels, work.data(), result.data(), shift);
      bundle.boundary.add(result.data(), product.data());
    }
  }

  void add_mass_product(Vector &product, const Vector &x) const override
  {
    for (const Bundle &bundle : bundles)
      if (bundle.product->local.mass)
      {
        load(bundle, x);
        bundle.product->mass_product(*bundle.batch.kernels, work.data(), result.data());
        bundle.boundary.add(result.data(), product.data());
      }
  }

  void add_eliminated(Vector &sum, const Vector &f) const override
  {
    for (const Bundle &bundle : bundles)
    {
      std::fill_n(work.begin(), bundle.product->work_size * bundle.batch.kernels->width, 0.);
      bundle.product->extend(*bundle.batch.kernels, work.data(), load_interior(bundle, f));
      bundle.product->boundary_product(*bundle.batch.kernels, work.data(), result.data());
      bundle.boundary.add(result.data(), sum.data());
    }
  }

  void extend(Vector &whole, const Vector &x, const Vector *f) const override
  {
    for (const Bundle &bundle : bundles)
    {
      load(bundle, x);
      bundle.product->extend(*bundle.batch.kernels, work.data(),
                             f != nullptr ? load_interior(bundle, *f) : nullptr);
      for_interior(bundle, [&](const unsigned position, const std::size_t place)
                   { whole[position] = work[place]; });
    }
  }

  Cost cost() const override { return total_cost; }

private:
  /// A batch of subdomains, with their common S_i and the R_i of each.
  struct Bundle
  {
    Batch<double> batch;
    std::shared_ptr<const LocalProduct> product;
    LaneMap<double> boundary;
  };

  void load(const Bundle &bundle, const Vector &x) const
  {
    bundle.boundary.read(x.data(), work.data() + bundle.product->boundary_start *
                                                     bundle.batch.kernels->width);
  }

  const double *load_interior(const Bundle &bundle, const Vector &whole) const
  {
    std::fill_n(result.begin(), bundle.product->boundary_start * bundle.batch.kernels->width, 0.);
    for_interior(bundle, [&](const unsigned position, const std::size_t place)
                 { result[place] = whole[position]; });
    return result.data();
  }

  /// Calls visit(position in the system, place in the work vector) for the interior unknowns.
  template <typename Visitor>
  void for_interior(const Bundle &bundle, const Visitor &visit) const
  {
    const std::size_t width = bundle.batch.kernels->width;
    const LocalSchur &local = bundle.product->local;
    for (std::size_t l = 0; l < bundle.batch.members.size(); ++l)
    {
      const std::vector<unsigned> &positions = system.parts()[bundle.batch.members[l]].positions;
      for (unsigned k = 0; k < local.interior.size(); ++k)
        visit(positions[local.interior[k]], local.factor.position(k) * width + l);
    }
  }

  const UnassembledSystem &system;
  std::vector<Bundle> bundles;
  Cost total_cost;
  mutable AlignedVector<double> work, result;
};
} // namespace

std::unique_ptr<SchurTerms> schur_bundles(const LocalSchurs &prototypes)
{
  return std::make_unique<SchurBundles>(prototypes);
}
} // namespace emi::bddc
