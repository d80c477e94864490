#pragma once

#include "bddc/preconditioner.h"
#include "solvers/iterative_solver.h"

namespace emi
{
/// The method `schur`: conjugate gradients on the interface system.
class SchurSolver : public IterativeSolver
{
public:
  using IterativeSolver::IterativeSolver;

  void initialize(const UnassembledSystem &system, const std::vector<char> &retained) override;
  const IndexLayout &layout() const override { return interface->layout(); }
  void apply_operator(Vector &product, const Vector &x) const override { schur->vmult(product, x); }
  void extend(Vector &whole, const Vector &solution) const override
  {
    schur->extend(whole, solution);
  }

  void condense(Vector &functional, const Vector &whole) const override
  {
    schur->condense(functional, whole);
  }

  const bddc::SchurComplement &schur_complement() const { return *schur; }

private:
  std::optional<bddc::Interface> interface;
  std::optional<bddc::SchurComplement> schur;
};

/// The method `bddc`: the same, with the preconditioner.
class BddcSolver : public SchurSolver
{
public:
  explicit BddcSolver(const Parameters &parameters);

  void initialize(const UnassembledSystem &system, const std::vector<char> &retained) override;
  void precondition(Vector &correction, const Vector &residual) const override;
  std::pair<std::uint64_t, std::string> coarse_problem() const override;

  const bddc::Preconditioner &preconditioner() const { return *bddc; }

private:
  bool is_preconditioned() const override { return true; }
  void fall_back() override;

  bddc::Settings settings;
  std::unique_ptr<bddc::Preconditioner> bddc;
};
} // namespace emi
