#include "bddc/local/schur_complement.h"

#include "base/assertions.h"
#include "base/mpi.h"

namespace emi::bddc
{
SchurComplement::SchurComplement(const Interface &interface,
                                 const std::vector<unsigned> &prototypes)
    : exact_locals{interface, {}}, prototype_locals{interface, {}}
{
  const auto &parts = interface.system().parts();
  std::vector<unsigned> n_followers(parts.size(), 0);
  std::map<std::tuple<const SparseMatrix *, const SparseMatrix *, unsigned>, const LocalSchur *>
      known;
  const auto add_part = [&](const unsigned p)
  {
    const LocalSchur *&local = known[{parts[p].matrix.get(), parts[p].mass.get(), prototypes[p]}];
    if (local == nullptr)
      local = distinct
                  .emplace_back(std::make_unique<LocalSchur>(
                      parts[p], interface.boundaries()[p].unknowns,
                      prototypes[p] == p ? nullptr : exact_locals.of_part[prototypes[p]]))
                  .get();
    exact_locals.of_part.push_back(local);
    prototype_locals.of_part.push_back(exact_locals.of_part[prototypes[p]]);
    ++n_followers[prototypes[p]];
  };
  mpi::collectively(interface.communicator(),
                    [&]
                    {
                      for (unsigned p = 0; p < parts.size(); ++p)
                        add_part(p);
                    });

  LocalSchurs in_bundles = prototype_locals;
  for (unsigned p = 0; p < parts.size(); ++p)
    if (n_followers[prototypes[p]] == 1)
      in_bundles.of_part[p] = nullptr;
  terms.push_back(schur_bundles(in_bundles));
  terms.push_back(schur_remainder(exact_locals, in_bundles));
}

void SchurComplement::vmult(Vector &product, const Vector &x, const double shift) const
{
  Assert(&product != &x, ExcMessage("The product cannot be formed in place."));
  AssertDimension(x.size(), interface().layout().size());
  AssertDimension(product.size(), interface().layout().size());
  product = 0.;
  for (const auto &some : terms)
    some->add_product(product, x, shift);
  product.sum_copies();
}

void SchurComplement::mass_vmult(Vector &product, const Vector &x) const
{
  product = 0.;
  for (const auto &some : terms)
    some->add_mass_product(product, x);
  product.sum_copies();
}

void SchurComplement::condense(Vector &rhs, const Vector &whole_rhs) const
{
  AssertDimension(rhs.size(), interface().layout().size());
  AssertDimension(whole_rhs.size(), interface().system().layout().size());
  rhs = 0.;
  for (const auto &some : terms)
    some->add_eliminated(rhs, whole_rhs);
  rhs.sum_copies();
  for (unsigned i = 0; i < rhs.size(); ++i)
    rhs[i] = whole_rhs[interface().system_positions()[i]] - rhs[i];
}

void SchurComplement::extend(Vector &whole_solution, const Vector &solution,
                             const Vector *whole_rhs) const
{
  AssertDimension(solution.size(), interface().layout().size());
  AssertDimension(whole_solution.size(), interface().system().layout().size());
  for (const auto &some : terms)
    some->extend(whole_solution, solution, whole_rhs);
  for (unsigned i = 0; i < solution.size(); ++i)
    whole_solution[interface().system_positions()[i]] = solution[i];
}

Cost SchurComplement::cost() const
{
  Cost total;
  for (const auto &some : terms)
    total.add(some->cost());
  return total;
}
} // namespace emi::bddc
