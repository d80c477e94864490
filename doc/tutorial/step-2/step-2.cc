// step-2: BDDC for composite DG diffusion with jumping coefficients. README.md has the mathematics.

#include <emi/base/assembly.h>
#include <emi/bddc/precondition_bddc.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/solver_cg.h>

#include <iomanip>
#include <iostream>
#include <random>

namespace
{
using VectorType = emi::PreconditionBDDC::VectorType;
using Entries = std::vector<emi::SparseMatrix::Entry>;

/// The domain has this many unit squares along each axis.
constexpr int n_across = 4;

/// ρu for the exact solution. It vanishes between the squares, so it fits any coefficients.
double bump(const dealii::Point<2> &p, const int square)
{
  const double sign = (square % n_across + square / n_across) % 2 == 0 ? 1 : -1;
  return sign * std::sin(M_PI * p[0]) * std::sin(M_PI * p[1]);
}

// ## The discretisation
//
// All squares have the same mesh, so one triangulation serves them. Square s has the global
// unknowns from s · n on, where n is the number of unknowns on that mesh.
class CompositeDG
{
public:
  CompositeDG(const unsigned elements_across, const double jump)
      : h(1. / elements_across), element(1), dof_handler(mesh)
  {
    dealii::GridGenerator::subdivided_hyper_cube(mesh, elements_across);
    dof_handler.distribute_dofs(element);
    points.resize(dof_handler.n_dofs());
    dealii::DoFTools::map_dofs_to_support_points(dealii::MappingQ1<2>(), dof_handler, points);
    for (unsigned i = 0; i < points.size(); ++i)
      dof_at[grid_place(points[i])] = i;

    std::mt19937 random(1);
    for (int square = 0; square < n_across * n_across; ++square)
      rho.push_back(std::pow(jump, static_cast<int>(random() % 3) / 2.));
  }

  unsigned dofs_per_square() const { return points.size(); }

  // BDDC needs one matrix for each subdomain, and the global index of each of its rows. The rows
  // are the square's own unknowns, and then copies of its neighbours' traces.
  emi::LocalProblem local_problem(const int square) const
  {
    emi::LocalProblem problem;
    for (unsigned i = 0; i < dofs_per_square(); ++i)
      add_row(square, i, problem);
    Entries entries;
    add_volume_terms(square, entries);
    add_face_terms(square, problem, entries);
    const unsigned n = problem.indices.size();
    problem.matrix = std::make_shared<emi::SparseMatrix>(n, n, entries);
    problem.coefficient = rho[square];
    return problem;
  }

  /// ∫ f φ_i by the trapezoidal rule. f vanishes wherever the weight is not h².
  double load(const unsigned index) const
  {
    const int square = static_cast<int>(index / dofs_per_square());
    return 2 * M_PI * M_PI * bump(points[index % dofs_per_square()], square) * h * h;
  }

  double exact(const unsigned index) const
  {
    const int square = static_cast<int>(index / dofs_per_square());
    return bump(points[index % dofs_per_square()], square) / rho[square];
  }

private:
  std::pair<long, long> grid_place(const dealii::Point<2> &p) const
  {
    return {std::lround(p[0] / h), std::lround(p[1] / h)};
  }

  // The region tells BDDC which side of a face an unknown belongs to. It then makes an unknown
  // agree with its copies, but leaves the jump between the two sides free.
  unsigned add_row(const int square, const unsigned dof, emi::LocalProblem &problem) const
  {
    problem.indices.push_back(emi::GlobalIndex{dofs_per_square()} * square + dof);
    problem.regions.push_back(square);
    return problem.indices.size() - 1;
  }

  void add_volume_terms(const int square, Entries &entries) const
  {
    dealii::FEValues<2> values(element, dealii::QGauss<2>(2),
                               dealii::update_gradients | dealii::update_JxW_values);
    std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      values.reinit(cell);
      cell->get_dof_indices(dofs);
      for (const unsigned q : values.quadrature_point_indices())
        for (const unsigned i : values.dof_indices())
          for (const unsigned j : values.dof_indices())
            entries.push_back(
                {static_cast<unsigned>(dofs[i]), static_cast<unsigned>(dofs[j]),
                 rho[square] * values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q)});
    }
  }

  /// What a basis function adds, at a point of a face, to the jump and to this side's ∂u/∂n.
  struct Trace
  {
    unsigned row;
    double jump;
    double flux;
  };

  void add_face_terms(const int square, emi::LocalProblem &problem, Entries &entries) const
  {
    constexpr double penalty = 4;
    dealii::FEFaceValues<2> values(element, dealii::QGauss<1>(2),
                                   dealii::update_values | dealii::update_gradients |
                                       dealii::update_normal_vectors | dealii::update_JxW_values);
    std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
    std::map<std::pair<int, unsigned>, unsigned> row_of_copy;
    const auto copy_of = [&](const int neighbour, const dealii::Point<2> &p)
    {
      const auto [known, is_new] = row_of_copy.try_emplace({neighbour, dof_at.at(grid_place(p))});
      if (is_new)
        known->second = add_row(neighbour, known->first.second, problem);
      return known->second;
    };

    for (const auto &cell : dof_handler.active_cell_iterators())
      for (const unsigned face : cell->face_indices())
      {
        if (!cell->at_boundary(face))
          continue;
        values.reinit(cell, face);
        cell->get_dof_indices(dofs);
        const dealii::Tensor<1, 2> normal = values.normal_vector(0);
        const int other = neighbour(square, normal);
        // Half the harmonic mean, since the neighbour holds the other half of the face's terms.
        const double weight = other < 0 ? rho[square] : 1 / (1 / rho[square] + 1 / rho[other]);

        for (const unsigned q : values.quadrature_point_indices())
        {
          std::vector<Trace> traces;
          for (const unsigned i : values.dof_indices())
          {
            traces.push_back({static_cast<unsigned>(dofs[i]), values.shape_value(i, q),
                              values.shape_grad(i, q) * normal});
            if (other >= 0 && element.has_support_on_face(i, face))
              traces.push_back(
                  {copy_of(other, points[dofs[i]] - normal), -values.shape_value(i, q), 0});
          }
          for (const Trace &a : traces)
            for (const Trace &b : traces)
              entries.push_back(
                  {a.row, b.row,
                   weight * values.JxW(q) *
                       (penalty / h * a.jump * b.jump - a.flux * b.jump - a.jump * b.flux)});
        }
      }
  }

  /// The square across a face, or −1 at the boundary of the domain.
  static int neighbour(const int square, const dealii::Tensor<1, 2> &normal)
  {
    const int x = square % n_across + static_cast<int>(std::lround(normal[0]));
    const int y = square / n_across + static_cast<int>(std::lround(normal[1]));
    return std::min(x, y) < 0 || std::max(x, y) >= n_across ? -1 : y * n_across + x;
  }

  double h;
  dealii::Triangulation<2> mesh;
  dealii::FE_Q<2> element;
  dealii::DoFHandler<2> dof_handler;
  std::vector<dealii::Point<2>> points;
  std::map<std::pair<long, long>, unsigned> dof_at;
  std::vector<double> rho;
};

// ## The solver
//
// Each rank assembles some squares. The vectors may be divided in any other way.
class System
{
public:
  explicit System(const CompositeDG &method)
      : method(method),
        owned(dealii::Utilities::MPI::create_evenly_distributed_partitioning(
            MPI_COMM_WORLD, n_across * n_across * method.dofs_per_square()))
  {
    for (const auto square : dealii::Utilities::MPI::create_evenly_distributed_partitioning(
             MPI_COMM_WORLD, n_across * n_across))
      problems.push_back(method.local_problem(static_cast<int>(square)));
    emi::assemble(problems, owned, MPI_COMM_WORLD, matrix);
  }

  struct Result
  {
    unsigned iterations = 0;
    double condition_number = 0;
    double error = 0;
  };

  Result solve(const emi::PreconditionBDDC::AdditionalData &settings) const
  {
    emi::PreconditionBDDC bddc;
    bddc.initialize(problems, owned, MPI_COMM_WORLD, settings);

    Result result;
    dealii::ReductionControl control(200, 0, 1e-10);
    dealii::SolverCG<VectorType> cg(control);
    cg.connect_condition_number_slot([&](const double kappa) { result.condition_number = kappa; });

    // A rough start excites all modes, so that CG's estimate of the condition number is sharp.
    VectorType solution = vector_of([](const unsigned i) { return std::sin(1. * i * i); });
    cg.solve(matrix, solution, vector_of([&](const unsigned i) { return method.load(i); }), bddc);
    result.iterations = control.last_step();

    solution -= vector_of([&](const unsigned i) { return method.exact(i); });
    result.error = solution.linfty_norm();
    return result;
  }

private:
  VectorType vector_of(const std::function<double(unsigned)> &value) const
  {
    VectorType vector(owned, MPI_COMM_WORLD);
    for (const auto i : owned)
      vector[i] = value(i);
    vector.compress(dealii::VectorOperation::insert);
    return vector;
  }

  const CompositeDG &method;
  dealii::IndexSet owned;
  std::vector<emi::LocalProblem> problems;
  dealii::TrilinosWrappers::SparseMatrix matrix;
};
} // namespace

// ## The experiment
int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  dealii::ConditionalOStream out(std::cout,
                                 dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);

  emi::PreconditionBDDC::AdditionalData textbook;
  textbook.dimension = 2;
  textbook.primal_space = emi::bddc::PrimalSpace::vertices;
  textbook.scaling = emi::bddc::ScalingType::rho;
  emi::PreconditionBDDC::AdditionalData richer = textbook;
  richer.primal_space = emi::bddc::PrimalSpace::averages;

  out << "                            vertices       averages\n"
      << "  jump  H/h     error    kappa  its.    kappa  its.\n";
  for (const double jump : {1., 1e4})
    for (unsigned elements_across = 4; elements_across <= 64; elements_across *= 2)
    {
      const CompositeDG method(elements_across, jump);
      const System system(method);
      const std::array results{system.solve(textbook), system.solve(richer)};
      out << std::fixed << std::setprecision(0) << std::setw(6) << jump << std::setw(5)
          << elements_across << std::scientific << std::setprecision(2) << std::setw(10)
          << std::max(results[0].error, results[1].error) << std::fixed;
      for (const System::Result &result : results)
        out << std::setw(9) << result.condition_number << std::setw(6) << result.iterations;
      out << std::endl;
    }
}
catch (const std::exception &error)
{
  std::cerr << error.what() << "\n";
  return 1;
}
