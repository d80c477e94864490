// What a program of the user's own sees of the discretisation.

#include "support/run.h"

#include <emi/base/assembly.h>
#include <emi/discretization/membrane_matrices.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/trilinos_vector.h>

namespace emi::test
{
namespace
{
using VectorType = dealii::TrilinosWrappers::MPI::Vector;

/// Cells of 100 × 20 µm in a frame of 20 µm, three by two.
std::unique_ptr<Tissue> tissue_with(const std::string &bath_element_size)
{
  return Simulation(Parameters::from_text(
                        "", {"Tissue/Framed lattice/Cells=3,2",
                             "Tissue/Framed lattice/Bath element size=" + bath_element_size}),
                    MPI_COMM_WORLD)
      .build_tissue();
}

/// u = 3 + x in the cells and y in the bath, which every mesh holds exactly.
VectorType linear_potentials(const Tissue &tissue, const dealii::IndexSet &owned)
{
  VectorType u(owned, MPI_COMM_WORLD);
  for (const Subdomain &subdomain : tissue.subdomains())
    for (unsigned dof = 0; dof < subdomain.indices().size(); ++dof)
      if (const Point p = subdomain.point(dof); owned.is_element(subdomain.indices()[dof]))
        u[subdomain.indices()[dof]] = subdomain.cell() == bath ? p[1] : 3 + p[0];
  u.compress(dealii::VectorOperation::insert);
  return u;
}

TEST(ParallelLibrary, MembraneMatricesGiveJumpsAndLoads)
{
  for (const std::string size : {"0", "7"})
  {
    const std::unique_ptr<Tissue> tissue = tissue_with(size);
    const MembraneMatrices membrane(*tissue);
    const VectorType u = linear_potentials(*tissue, membrane.owned_dofs);
    VectorType v(membrane.owned_nodes, MPI_COMM_WORLD);
    membrane.voltage.vmult(v, u);
    double area = 0;
    for (unsigned i = 0; i < membrane.nodes.size(); ++i)
    {
      const Point &p = membrane.nodes[i].position;
      EXPECT_NEAR(v.begin()[i], 3 + p[0] - p[1], 1e-10) << size;
      area += membrane.areas[i];
    }
    EXPECT_NEAR(mpi::sum(MPI_COMM_WORLD, area), 680 * cm_per_um, 1e-14) << size;

    // The jump is zero on the junctions, so with C_m = 1 both sides are ∫ v [φ] over the membranes.
    dealii::TrilinosWrappers::SparseMatrix capacitance;
    assemble(tissue->local_problems({0, 1, 0}), membrane.owned_dofs, MPI_COMM_WORLD, capacitance);
    VectorType load(membrane.owned_dofs, MPI_COMM_WORLD);
    VectorType defect(load);
    membrane.load.vmult(load, v);
    EXPECT_GT(load.l2_norm(), 0.1);
    EXPECT_LT(capacitance.residual(defect, u, load), 1e-12 * load.l2_norm()) << size;
  }
}

TEST(ParallelLibrary, RefusesMisuse)
{
  dealii::Triangulation<2> square;
  dealii::GridGenerator::subdivided_hyper_cube(square, 2, 0, 20);
  const auto build = [&](const std::int64_t id, const std::int64_t cell)
  {
    std::vector<SubdomainMesh> meshes;
    if (mpi::rank(MPI_COMM_WORLD) == 0)
      meshes.push_back(SubdomainMesh::copy_of(square, 4, 9));
    if (mpi::rank(MPI_COMM_WORLD) + 1 == mpi::size(MPI_COMM_WORLD))
      meshes.push_back(SubdomainMesh::copy_of(square, id, cell));
    return error_of([&] { const Tissue tissue(MPI_COMM_WORLD, meshes, {}); });
  };
  EXPECT_THAT(build(4, 0), HasSubstr("Two meshes have the id 4"));
  EXPECT_THAT(build(5, 9), HasSubstr("Two meshes have the cell number 9"));
  EXPECT_THAT(build(5, -2), HasSubstr("not a valid 2D mesh"));

  square.begin_active()->set_refine_flag();
  square.execute_coarsening_and_refinement();
  EXPECT_THAT(error_of([&] { SubdomainMesh::copy_of(square, 0, 0); }), HasSubstr("hanging nodes"));

  dealii::TrilinosWrappers::SparseMatrix matrix;
  const dealii::IndexSet owned =
      dealii::Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, 3);
  const auto one =
      std::make_shared<SparseMatrix>(1, 1, std::vector<SparseMatrix::Entry>{{0, 0, 1}});
  EXPECT_THAT(error_of(
                  [&] {
                    assemble({{one, {3}, {}}}, owned, MPI_COMM_WORLD, matrix);
                  }),
              HasSubstr("only 3 rows"));
  EXPECT_THAT(error_of(
                  [&] {
                    assemble({{one, {0, 1}, {}}}, owned, MPI_COMM_WORLD, matrix);
                  }),
              HasSubstr("2 indices"));

  Simulation simulation(Parameters(), MPI_COMM_WORLD);
  simulation.build_tissue();
  EXPECT_THAT(error_of([&] { simulation.run(); }, Status::other), HasSubstr("serves one run"));
}
} // namespace
} // namespace emi::test
