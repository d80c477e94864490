// step-1: two cells in a bath, on three meshes that do not match. README.md has the mathematics.

#include <emi/base/assembly.h>
#include <emi/bddc/precondition_bddc.h>
#include <emi/discretization/membrane_matrices.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iostream>

namespace
{
using VectorType = emi::PreconditionBDDC::VectorType;

constexpr double time_step = 0.02; // ms
constexpr double stimulus = 200;   // µA/cm², on the membrane of the left cell

// ## The meshes
//
// Each cell, and the bath, is an ordinary triangulation in µm. They only have to fill the space
// together: the three meshes here share hardly a vertex.
std::vector<emi::SubdomainMesh> make_meshes()
{
  using dealii::GridGenerator::subdivided_hyper_rectangle;
  dealii::Triangulation<2> left;
  dealii::Triangulation<2> right;
  subdivided_hyper_rectangle(left, {13, 7}, {10, 10}, {40, 30});
  subdivided_hyper_rectangle(right, {7, 5}, {40, 10}, {70, 30});

  dealii::Triangulation<2> box;
  subdivided_hyper_rectangle(box, {16, 8}, {0, 0}, {80, 40});
  std::set<dealii::Triangulation<2>::active_cell_iterator> covered;
  for (const auto &element : box.active_cell_iterators())
    if (std::abs(element->center()[0] - 40) < 30 && std::abs(element->center()[1] - 20) < 10)
      covered.insert(element);
  dealii::Triangulation<2> bath;
  dealii::GridGenerator::create_triangulation_with_removed_cells(box, covered, bath);

  // A mesh gets a number among the subdomains, and the number of its cell.
  return {emi::SubdomainMesh::copy_of(left, 0, 0), emi::SubdomainMesh::copy_of(right, 1, 1),
          emi::SubdomainMesh::copy_of(bath, 2, emi::bath)};
}

// ## One time step
//
// From rest, the change of the potentials solves (τA + C + τG) u = τ L I_stim.
VectorType solve(const emi::Tissue &tissue, const emi::MembraneMatrices &membrane)
{
  MPI_Comm comm = tissue.communicator();
  VectorType current(membrane.owned_nodes, comm);
  for (unsigned i = 0; i < membrane.nodes.size(); ++i)
    current.begin()[i] = membrane.nodes[i].cell == 0 ? time_step * stimulus : 0;
  VectorType rhs(membrane.owned_dofs, comm);
  membrane.load.vmult(rhs, current);

  // The tissue gives one matrix for each subdomain. CG multiplies with their sum, while BDDC
  // factorises them one by one.
  const std::vector<emi::LocalProblem> problems = tissue.local_problems({time_step, 1, time_step});
  dealii::TrilinosWrappers::SparseMatrix matrix;
  emi::assemble(problems, membrane.owned_dofs, comm, matrix);
  emi::PreconditionBDDC bddc;
  bddc.initialize(problems, membrane.owned_dofs, comm);

  // The matrix is singular, since only differences of potentials count. CG does not mind.
  VectorType potentials(membrane.owned_dofs, comm);
  dealii::SolverControl control(100, 1e-10 * rhs.l2_norm());
  dealii::SolverCG<VectorType>(control).solve(matrix, potentials, rhs, bddc);
  std::cout << "unknowns: " << tissue.n_dofs() << "\niterations: " << control.last_step() << "\n";
  return potentials;
}

// ## The results
//
// The membrane voltage is the jump of the potential. We average it over each cell's membrane.
void print_voltages(const emi::MembraneMatrices &membrane, const VectorType &potentials)
{
  VectorType voltage(membrane.owned_nodes, potentials.get_mpi_communicator());
  membrane.voltage.vmult(voltage, potentials);
  for (const int cell : {0, 1})
  {
    double integral = 0;
    double area = 0;
    for (unsigned i = 0; i < membrane.nodes.size(); ++i)
      if (membrane.nodes[i].cell == cell)
      {
        integral += membrane.areas[i] * voltage.begin()[i];
        area += membrane.areas[i];
      }
    std::cout << "rise in cell " << cell << ": " << integral / area << " mV\n";
  }
}

// Each subdomain has its own DoFHandler, so all of deal.II's tools work on it.
void write_potentials(const emi::Tissue &tissue, const VectorType &potentials)
{
  const double reference = potentials[tissue.subdomains().back().indices().front()];
  for (const emi::Subdomain &subdomain : tissue.subdomains())
  {
    dealii::Vector<double> own(subdomain.indices().size());
    for (unsigned dof = 0; dof < own.size(); ++dof)
      own[dof] = potentials[subdomain.indices()[dof]] - reference;

    dealii::DataOut<2> out;
    out.add_data_vector(subdomain.dof_handler<2>(), own, "potential");
    out.build_patches();
    std::ofstream file("potential-" + std::to_string(subdomain.id()) + ".vtk");
    out.write_vtk(file);
  }
}
} // namespace

int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  // ## The coupling
  //
  // The tissue puts linear elements on each mesh, finds where the meshes touch, and integrates
  // over the intersections of their faces. It lives on one rank here.
  emi::Material material;
  material.gap_conductance = 10; // mS/cm², a poor junction
  const emi::Tissue tissue(MPI_COMM_SELF, make_meshes(), {/*dimension=*/2, /*degree=*/1}, material);
  const emi::MembraneMatrices membrane(tissue);

  const VectorType potentials = solve(tissue, membrane);
  print_voltages(membrane, potentials);
  write_potentials(tissue, potentials);
}
catch (const std::exception &error)
{
  std::cerr << error.what() << "\n";
  return 1;
}
