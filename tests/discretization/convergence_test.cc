#include "algebra/distributed/unassembled_system.h"
#include "discretization/contact_unknowns.h"
#include "discretization/coupling.h"
#include "discretization/space.h"
#include "solvers/solver.h"
#include "support/meshes.h"
#include "support/run.h"

#include <emi/base/registry.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>

namespace emi::test
{
namespace
{
/**
 * Bath, cell, cell and bath in layers along x, with (A + C) u = the flux through the two ends.
 * In each layer u = cos(k y) cos(k z) (a cosh κx + b sinh κx), so current crosses every contact.
 */
class Layers
{
public:
  static constexpr double width = 10; // µm
  static constexpr std::array<double, 4> sigma{2, 1, 1, 2};
  static constexpr std::array<double, 3> capacitance{3000, 700, 3000};

  explicit Layers(const unsigned dimension)
      : dimension(dimension), kappa(k * std::sqrt(dimension - 1.))
  {
    for (unsigned layer = 1; layer < 4; ++layer)
    {
      const double flux = sigma[layer - 1] * slope(layer - 1, width);
      factors[layer] = {profile(layer - 1, width) + flux / cm_per_um / capacitance[layer - 1],
                        flux / sigma[layer] / kappa};
    }
  }

  double value(const unsigned layer, const Point &p) const
  {
    return across(p) * profile(layer, p[0] - layer * width);
  }

  /// The current density that enters at an end.
  double inflow(const unsigned layer, const Point &p) const
  {
    return sigma[layer] * across(p) * (layer == 0 ? -slope(0, 0) : slope(3, width)) / cm_per_um;
  }

private:
  double across(const Point &p) const
  {
    return std::cos(k * p[1]) * (dimension == 3 ? std::cos(k * p[2]) : 1);
  }
  double profile(const unsigned l, const double x) const
  {
    return factors[l][0] * std::cosh(kappa * x) + factors[l][1] * std::sinh(kappa * x);
  }
  double slope(const unsigned l, const double x) const
  {
    return kappa * (factors[l][0] * std::sinh(kappa * x) + factors[l][1] * std::cosh(kappa * x));
  }

  static constexpr double k = M_PI / (3 * width);
  unsigned dimension;
  double kappa;
  std::array<std::array<double, 2>, 4> factors{{{1, -1.1}}};
};

struct Meshes
{
  unsigned degree;
  bool simplices;
  bool matching;
};

/// The layers are dealt out to the ranks, and their elements turned at random.
std::unique_ptr<Tissue> make_tissue(const unsigned dimension, const Meshes &kind,
                                    const unsigned level)
{
  std::vector<SubdomainMesh> meshes;
  std::mt19937 random(level);
  for (unsigned layer = mpi::rank(MPI_COMM_WORLD); layer < 4; layer += mpi::size(MPI_COMM_WORLD))
  {
    const unsigned n =
        level * (kind.matching ? 2 : 2 + layer % 2) + (kind.matching || layer != 2 ? 0 : 1);
    const Point lower(layer * Layers::width);
    SubdomainMesh &mesh = meshes.emplace_back(box_mesh(
        dimension, {lower, lower + Layers::width * Point(1, 3, 3)}, {level, n, n}, kind.simplices));
    shuffle(mesh, dimension, random);
    mesh.id = layer;
    mesh.cell = layer == 0 || layer == 3 ? bath : layer;
  }
  return std::make_unique<Tissue>(MPI_COMM_WORLD, meshes, Tissue::Settings{dimension, kind.degree},
                                  Material{Layers::sigma[1], Layers::sigma[0],
                                           Layers::capacitance[0], Layers::capacitance[1], 0});
}

Vector end_loads(const Tissue &tissue, const IndexLayout &layout, const Layers &exact)
{
  Vector rhs(layout);
  for (const OuterFace &outer : outer_bath_faces(tissue))
  {
    const Subdomain &layer = tissue.subdomains()[outer.subdomain];
    const Space &space = SubdomainAccess::space(layer);
    const Face face = space.surface->face(outer.face, SubdomainAccess::shift(layer));
    const unsigned n = face.element->n_nodes();
    std::vector<double> mass(std::size_t{n} * n);
    face.element->mass_matrix(face.corners.data(), mass.data());
    const auto dof = [&](const unsigned k)
    { return space.surface_dofs[space.surface->nodes_of(outer.face)[k]]; };
    for (unsigned k = 0; k < n * n && std::abs(face.normal[0]) > 0.5; ++k)
      rhs[layout.positions({layer.indices()[dof(k / n)]})[0]] +=
          mass[k] * std::pow(cm_per_um, tissue.dimension() - 1) *
          exact.inflow(layer.id(), layer.point(dof(k % n)));
  }
  rhs.sum_copies();
  return rhs;
}

template <int dim>
double l2_error(const Meshes &kind, const unsigned level, const std::string &method)
{
  const Layers exact(dim);
  const std::unique_ptr<Tissue> tissue = make_tissue(dim, kind, level);
  const auto system =
      std::make_shared<UnassembledSystem>(MPI_COMM_WORLD, tissue->local_problems({1, 1, 0}));
  const Parameters parameters = Parameters::from_text(
      "", {"Dimension=" + std::to_string(dim), "Method=" + method, "Tolerance=1e-11"});
  const auto solver = Registry<Solver>::select(parameters, "Method", "bddc", "");
  solver->initialize(system, std::vector<char>(system->layout().size(), 1));
  Vector rhs = end_loads(*tissue, solver->layout(), exact);
  Vector u(solver->layout());
  // The interpolated fluxes balance only up to the order of the elements.
  NullSpace(rhs.layout(), std::vector<unsigned>(rhs.size(), 0), 1).project_out(rhs.data());
  EXPECT_EQ(solver->solve(rhs, u).failure, nullptr);

  std::array<double, 3> moments{}; // Of the error, whose mean is arbitrary.
  for (const Subdomain &layer : tissue->subdomains())
  {
    const auto &dofs = layer.dof_handler<dim>();
    const dealii::ReferenceCell shape = dofs.get_fe().reference_cell();
    dealii::FEValues<dim> values(shape.get_default_linear_mapping<dim, dim>(), dofs.get_fe(),
                                 shape.get_gauss_type_quadrature<dim>(kind.degree + 2),
                                 dealii::update_values | dealii::update_quadrature_points |
                                     dealii::update_JxW_values);
    const std::vector<unsigned> positions = u.layout().positions(layer.indices());
    std::vector<dealii::types::global_dof_index> indices(values.dofs_per_cell);
    for (const auto &element : dofs.active_cell_iterators())
    {
      values.reinit(element);
      element->get_dof_indices(indices);
      for (const unsigned q : values.quadrature_point_indices())
      {
        const auto &p = values.quadrature_point(q);
        double error = exact.value(layer.id(), {p[0], p[1], p[dim - 1]});
        for (const unsigned i : values.dof_indices())
          error -= u[positions[indices[i]]] * values.shape_value(i, q);
        for (unsigned m = 0; m < 3; ++m)
          moments[m] += std::pow(error, m) * values.JxW(q);
      }
    }
  }
  mpi::reduce(MPI_COMM_WORLD, MPI_SUM, moments.data(), 3);
  return std::sqrt(moments[2] / moments[0] - std::pow(moments[1] / moments[0], 2));
}

template <int dim>
void check_orders(const std::function<unsigned(unsigned)> &level_for_degree,
                  const std::string &method)
{
  for (const bool simplices : {false, true})
    for (const bool matching : {true, false})
      for (unsigned p = 1; p <= (simplices ? 2 : 3); ++p)
      {
        const Meshes kind{p, simplices, matching};
        const unsigned level = level_for_degree(p);
        const double order = std::log(l2_error<dim>(kind, level, method) /
                                      l2_error<dim>(kind, level * 3 / 2, method)) /
                             std::log(1.5);
        EXPECT_NEAR(order, p + 1, 0.25)
            << "degree " << p << ", simplices " << simplices << ", matching " << matching;
      }
}

TEST(ParallelConvergence, HasOrderPPlusOneIn2D)
{
  check_orders<2>([](unsigned) { return 8; }, "bddc");
}

TEST(Convergence, HasOrderPPlusOneIn3D)
{
  check_orders<3>([](const unsigned p) { return p == 1 ? 6 : p == 2 ? 4 : 2; }, "direct");
}

TEST(ParallelConvergence, BddcAgreesWithADirectSolveOnNonNestedMeshesIn3D)
{
  for (const Meshes &kind : {Meshes{3, false, false}, Meshes{2, true, false}})
    EXPECT_NEAR(l2_error<3>(kind, 2, "bddc") / l2_error<3>(kind, 2, "direct"), 1, 1e-6);
}

// The two sides' subdomains each sum up what leaves through the contact, from their own matrices.
TEST(ParallelConvergence, CurrentIsConservedAcrossContacts)
{
  for (const unsigned dimension : {2, 3})
    for (const Meshes &kind : {Meshes{1, false, false}, Meshes{3, false, false},
                               Meshes{2, true, false}, Meshes{2, false, true}})
    {
      const std::unique_ptr<Tissue> tissue = make_tissue(dimension, kind, 2);
      std::array<double, 4> leaving{};
      for (const LocalProblem &problem : tissue->local_problems({0, 1, 0}))
        problem.matrix->for_each(
            [&](const unsigned i, const unsigned j, const double value)
            {
              leaving[problem.regions[i]] +=
                  value * (std::sin(static_cast<double>(problem.indices[j])) + problem.regions[j]);
            });
      mpi::reduce(MPI_COMM_WORLD, MPI_SUM, leaving.data(), 4);
      EXPECT_NEAR(leaving[0] + leaving[2] + leaving[3], 0, 1e-13 * std::abs(leaving[0]));
      EXPECT_GT(std::abs(leaving[0]), 0);

      const double area = std::pow(3 * Layers::width, dimension - 1);
      EXPECT_NEAR(mpi::sum(MPI_COMM_WORLD, coupling_of(*tissue).membrane_area), 2 * area,
                  1e-13 * area);
      EXPECT_NEAR(mpi::sum(MPI_COMM_WORLD, coupling_of(*tissue).gap_area), area, 1e-13 * area);
    }
}
} // namespace
} // namespace emi::test
