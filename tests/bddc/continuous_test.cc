// BDDC as a deal.II user meets it: continuous elements, constraints, and a mesh cut by METIS.

#include "support/run.h"

#include <emi/base/assembly.h>
#include <emi/bddc/precondition_bddc.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>

namespace emi::test
{
namespace
{
/// The Laplacian on the unit cube, refined in one corner and zero on its boundary.
template <int dim>
struct Poisson
{
  Poisson(const unsigned elements_across, const unsigned degree) : element(degree), dofs(mesh)
  {
    dealii::GridGenerator::subdivided_hyper_cube(mesh, elements_across);
    for (const auto &cell : mesh.active_cell_iterators())
      if (cell->center().norm() < 0.5)
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
    dealii::GridTools::partition_triangulation(n_subdomains, mesh);
    dofs.distribute_dofs(element);
    dealii::DoFTools::make_hanging_node_constraints(dofs, constraints);
    dealii::DoFTools::make_zero_boundary_constraints(dofs, constraints);
    constraints.close();
  }

  LocalProblem local_problem(const unsigned subdomain) const
  {
    dealii::DynamicSparsityPattern dynamic(dofs.n_dofs());
    dealii::DoFTools::make_sparsity_pattern(dofs, dynamic, constraints,
                                            /*keep_constrained_dofs=*/dim == 2, subdomain);
    dealii::SparsityPattern pattern;
    pattern.copy_from(dynamic);
    dealii::SparseMatrix<double> matrix(pattern);

    dealii::FEValues<dim> values(element, dealii::QGauss<dim>(element.degree + 1),
                                 dealii::update_gradients | dealii::update_JxW_values);
    std::vector<dealii::types::global_dof_index> indices(values.dofs_per_cell);
    for (const auto &cell : dofs.active_cell_iterators())
    {
      if (cell->subdomain_id() != subdomain)
        continue;
      values.reinit(cell);
      dealii::FullMatrix<double> local(indices.size());
      for (const unsigned q : values.quadrature_point_indices())
        for (const unsigned i : values.dof_indices())
          for (const unsigned j : values.dof_indices())
            local(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(local, indices, matrix);
    }
    return LocalProblem::from_summand(SparseMatrix::copy_of(matrix));
  }

  static constexpr unsigned n_subdomains = 11;
  dealii::Triangulation<dim> mesh;
  dealii::FE_Q<dim> element;
  dealii::DoFHandler<dim> dofs;
  dealii::AffineConstraints<double> constraints;
};

template <int dim>
void check_solves(const Poisson<dim> &poisson)
{
  std::vector<LocalProblem> problems;
  for (unsigned s = mpi::rank(MPI_COMM_WORLD); s < poisson.n_subdomains;
       s += mpi::size(MPI_COMM_WORLD))
    problems.push_back(poisson.local_problem(s));
  const dealii::IndexSet owned = dealii::Utilities::MPI::create_evenly_distributed_partitioning(
      MPI_COMM_WORLD, poisson.dofs.n_dofs());
  dealii::TrilinosWrappers::SparseMatrix matrix;
  assemble(problems, owned, MPI_COMM_WORLD, matrix);
  PreconditionBDDC::VectorType exact(owned, MPI_COMM_WORLD);
  for (const auto i : owned)
    exact[i] = std::sin(i);
  exact.compress(dealii::VectorOperation::insert);
  PreconditionBDDC::VectorType rhs(exact);
  matrix.vmult(rhs, exact);

  for (const auto space :
       {bddc::PrimalSpace::tailored, bddc::PrimalSpace::averages, bddc::PrimalSpace::adaptive})
  {
    PreconditionBDDC bddc;
    bddc.initialize(problems, owned, MPI_COMM_WORLD, {dim, space});
    dealii::ReductionControl control(20, 0, 1e-10);
    PreconditionBDDC::VectorType u(owned, MPI_COMM_WORLD);
    dealii::SolverCG<PreconditionBDDC::VectorType>(control).solve(matrix, u, rhs, bddc);
    u -= exact;
    EXPECT_LT(u.linfty_norm(), 1e-7) << dim << "D, space " << static_cast<int>(space);
  }
}

TEST(ParallelContinuous, PoissonWithHangingNodesTakesFewIterations)
{
  check_solves(Poisson<2>(24, 2));
  check_solves(Poisson<3>(10, 1));
}
} // namespace
} // namespace emi::test
