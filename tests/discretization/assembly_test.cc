// We assemble without deal.II's structures, so these tests hold the result against deal.II's own.

#include "support/meshes.h"
#include "support/run.h"

#include <emi/base/assembly.h>
#include <emi/discretization/tissue.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/trilinos_vector.h>

namespace emi::test
{
namespace
{
/// A box whose elements all differ, in a random order and turned at random.
SubdomainMesh warped_box(const unsigned dimension, const bool simplices)
{
  SubdomainMesh mesh = box_mesh(dimension, {{0, 0, 0}, {30, 20, 20}}, {3, 2, 2}, simplices);
  for (Point &p : mesh.vertices)
    p = {p[0] + std::sin(p[1] + 2 * p[2]), p[1] + std::cos(p[0] * (1 + p[2])),
         p[2] * (1 + 0.05 * std::sin(p[0] + p[1]))};
  std::mt19937 random(7);
  shuffle(mesh, dimension, random);
  return mesh;
}

template <int dim>
void check_against_fe_values(const bool simplices, const unsigned degree, const unsigned refinement)
{
  SCOPED_TRACE(testing::Message() << dim << "D, simplices " << simplices << ", degree " << degree
                                  << ", refinement " << refinement);
  SubdomainMesh mesh = warped_box(dim, simplices);
  mesh.cell = 0;
  mesh.refinement = refinement;
  const Tissue tissue(MPI_COMM_SELF, {mesh}, {dim, degree});
  const Subdomain &subdomain = tissue.subdomains()[0];
  const dealii::DoFHandler<dim> &dofs = subdomain.dof_handler<dim>();
  ASSERT_EQ(dofs.n_dofs(), subdomain.indices().size());

  const dealii::FiniteElement<dim> &fe = dofs.get_fe();
  const dealii::ReferenceCell shape = fe.reference_cell();
  const auto &mapping = shape.get_default_linear_mapping<dim>();
  dealii::FEValues<dim> values(mapping, fe, shape.get_gauss_type_quadrature<dim>(degree + 1),
                               dealii::update_gradients | dealii::update_JxW_values);
  std::vector<SparseMatrix::Entry> entries;
  std::vector<dealii::types::global_dof_index> own(fe.n_dofs_per_cell());
  const double sigma = 4 * std::pow(cm_per_um, dim - 2);
  for (const auto &element : dofs.active_cell_iterators())
  {
    values.reinit(element);
    element->get_dof_indices(own);
    for (const unsigned i : values.dof_indices())
    {
      const auto point = mapping.transform_unit_to_real_cell(element, fe.unit_support_point(i));
      for (unsigned d = 0; d < dim; ++d)
        ASSERT_NEAR(subdomain.point(own[i])[d], point[d], 1e-10);
      for (const unsigned j : values.dof_indices())
      {
        double sum = 0;
        for (const unsigned q : values.quadrature_point_indices())
          sum += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
        entries.push_back(
            {static_cast<unsigned>(own[i]), static_cast<unsigned>(own[j]), sigma * sum});
      }
    }
  }
  const SparseMatrix expected(dofs.n_dofs(), dofs.n_dofs(), entries);
  const std::shared_ptr<const SparseMatrix> actual = tissue.local_problems({1, 0, 0})[0].matrix;
  std::vector<double> x(dofs.n_dofs());
  for (unsigned i = 0; i < x.size(); ++i)
    x[i] = std::sin(i * i);
  const std::vector<double> diagonal = expected.diagonal();
  for (unsigned i = 0; i < x.size(); ++i)
    ASSERT_NEAR(actual->row_times(i, x.data()), expected.row_times(i, x.data()),
                1e-10 * diagonal[i]);
}

TEST(Assembly, HasTheUnknownsAndTheMatrixOfDealII)
{
  for (const bool simplices : {false, true})
    for (unsigned degree = 1; degree <= (simplices ? 2 : 3); ++degree)
      for (unsigned refinement = 0; refinement < (degree < 3 ? 2 : 1); ++refinement)
      {
        check_against_fe_values<2>(simplices, degree, refinement);
        check_against_fe_values<3>(simplices, degree, refinement);
      }
}

TEST(ParallelAssembly, PiecesSumToTheSameMatrix)
{
  const std::string framed = "Tissue/Framed lattice/";
  for (const Overrides &overrides :
       {small_tissue(3, true),
        small_tissue(2) + Overrides{"Tissue/Degree=3", framed + "Elements per cell=12,4"},
        small_tissue(3) + Overrides{"Tissue/Refinement=mod(cell, 2)",
                                    framed + "Bath element size=7",
                                    "Tissue/Intracellular conductivity=2 + along"}})
  {
    const auto product = [&](const std::string &largest)
    {
      const std::unique_ptr<Tissue> tissue =
          Simulation(Parameters::from_text(
                         "", overrides + Overrides{"Solver/BDDC/Largest subdomain=" + largest}),
                     MPI_COMM_WORLD)
              .build_tissue();
      const std::vector<LocalProblem> problems = tissue->local_problems({0.02, 1, 0.02});
      dealii::IndexSet owned(tissue->n_dofs());
      owned.add_range(tissue->owned_range().first, tissue->owned_range().second);
      dealii::TrilinosWrappers::SparseMatrix matrix;
      assemble(problems, owned, MPI_COMM_WORLD, matrix);
      dealii::TrilinosWrappers::MPI::Vector x(owned, MPI_COMM_WORLD);
      for (const auto i : owned)
        x[i] = std::sin(i);
      x.compress(dealii::VectorOperation::insert);
      dealii::TrilinosWrappers::MPI::Vector y(x);
      matrix.vmult(y, x);
      return std::pair(y, mpi::sum<std::uint64_t>(MPI_COMM_WORLD,
                                                  problems.size() - tissue->subdomains().size()));
    };
    const auto [whole, no_cuts] = product("0");
    auto [in_pieces, cuts] = product("12");
    EXPECT_EQ(no_cuts, 0U);
    EXPECT_GT(cuts, 0U) << overrides.back();
    in_pieces -= whole;
    EXPECT_LT(in_pieces.l2_norm(), 1e-12 * whole.l2_norm()) << overrides.back();
  }
}
} // namespace
} // namespace emi::test
