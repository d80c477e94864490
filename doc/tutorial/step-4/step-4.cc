// step-4: the model as a differential-algebraic system for IDA. README.md has the mathematics.

#include <emi/base/assembly.h>
#include <emi/base/registry.h>
#include <emi/bddc/precondition_bddc.h>
#include <emi/discretization/membrane_matrices.h>
#include <emi/membrane/equation_model.h>
#include <emi/membrane/stimulus.h>
#include <emi/simulation/simulation.h>

#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/sundials/ida.h>

#include <fstream>

namespace
{
using VectorType = emi::PreconditionBDDC::VectorType;

/// The potentials u, and then the state w at the membrane nodes.
using State = dealii::TrilinosWrappers::MPI::BlockVector;

/// The voltages at this rank's nodes, at each multiple of the interval.
using Snapshots = std::vector<std::vector<double>>;
constexpr double snapshot_interval = 0.1; // ms

// ## The stimulus
//
// A pulse that starts smoothly leaves the state of rest consistent with the equations. As a
// plugin it serves the built-in scheme too.
class SmoothPulse final : public emi::Stimulus
{
public:
  explicit SmoothPulse(const emi::Parameters &) {}

  Kind kind() const override { return Kind::membrane_current; }
  bool is_smooth() const override { return true; }

  std::optional<double> pattern(const emi::Place &place, const emi::Point &) const override
  {
    return place.cell < 3 ? std::optional(200.) : std::nullopt;
  }

  double waveform(const double time, double) const override
  {
    return time < 1 ? std::pow(std::sin(M_PI * time), 2) : 0;
  }
};

const bool registered = emi::Registry<emi::Stimulus>::add<SmoothPulse>("smooth pulse");

// ## The system F(t, y, y') = 0
class System
{
public:
  System(const emi::Tissue &tissue, const emi::Parameters &parameters)
      : tissue(tissue),
        comm(tissue.communicator()),
        membrane(tissue),
        pulse(parameters),
        model(emi::Registry<emi::IonicModel>::select(parameters.subsection("Membrane"), "Model",
                                                     "Aliev-Panfilov", "The ionic model.")),
        equations(dynamic_cast<const emi::EquationModel &>(*model)),
        slopes(membrane.nodes.size())
  {
    if (model->states.size() != 1 || !model->varying_parameters.empty() ||
        !model->current_is_per_capacitance)
      throw emi::InputError("This program needs a uniform model with one state.");
    emi::assemble(tissue.local_problems({0, 1, 0}), membrane.owned_dofs, comm, capacitance);
    emi::assemble(tissue.local_problems({1, 0, 1}), membrane.owned_dofs, comm, conduction);
  }

  void reinit(State &y) const { y.reinit({membrane.owned_dofs, membrane.owned_nodes}, comm); }

  State at_rest() const
  {
    State y;
    reinit(y);
    for (const emi::Subdomain &subdomain : tissue.subdomains())
      for (const emi::GlobalIndex index : subdomain.indices())
        if (subdomain.cell() != emi::bath)
          y.block(0)[index] = model->resting_potential({});
    y.compress(dealii::VectorOperation::insert);
    y.block(1) = model->states[0].initial({});
    return y;
  }

  VectorType voltage(const VectorType &u) const
  {
    VectorType v(membrane.owned_nodes, comm);
    membrane.voltage.vmult(v, u);
    return v;
  }

  void residual(const double time, const State &y, const State &y_dot, State &f) const
  {
    const VectorType v = voltage(y.block(0));
    VectorType current(v);
    for (unsigned i = 0; i < membrane.nodes.size(); ++i)
    {
      const auto [rate, ionic] = evaluate(i, v.begin()[i], y.block(1).begin()[i]);
      current.begin()[i] =
          ionic - pulse.pattern(membrane.nodes[i], {}).value_or(0) * pulse.waveform(time, 0);
      f.block(1).begin()[i] = y_dot.block(1).begin()[i] - rate;
    }
    membrane.load.vmult(f.block(0), current);
    capacitance.vmult_add(f.block(0), y_dot.block(0));
    conduction.vmult_add(f.block(0), y.block(0));
  }

  // ## The Jacobian ∂F/∂y + α ∂F/∂y'
  //
  // α is about one over the step. BDDC for αC + A + G stays good while α changes a little, so it
  // is built far less often than IDA asks for a new Jacobian.
  void linearize(const State &y, const double new_alpha)
  {
    alpha = new_alpha;
    const VectorType v = voltage(y.block(0));
    for (unsigned i = 0; i < slopes.size(); ++i)
    {
      constexpr double delta = 1e-7;
      const double w = y.block(1).begin()[i];
      const auto [rate, current] = evaluate(i, v.begin()[i], w);
      const auto by_v = evaluate(i, v.begin()[i] + delta, w);
      const auto by_w = evaluate(i, v.begin()[i], w + delta);
      slopes[i] = {(by_v.first - rate) / delta, alpha - (by_w.first - rate) / delta,
                   (by_v.second - current) / delta, (by_w.second - current) / delta};
    }
    if (alpha > 3 * factorized_alpha || 3 * alpha < factorized_alpha)
    {
      emi::PreconditionBDDC::AdditionalData settings;
      settings.dimension = tissue.dimension();
      bddc.initialize(tissue.local_problems({1, alpha, 1}), membrane.owned_dofs, comm, settings);
      factorized_alpha = alpha;
      ++n_factorizations;
    }
  }

  /// The Jacobian for u, once w is eliminated. With it, this class is a matrix for GMRES.
  void vmult(VectorType &product, const VectorType &u) const
  {
    VectorType current = voltage(u);
    for (unsigned i = 0; i < slopes.size(); ++i)
      current.begin()[i] *=
          slopes[i].current_by_v + slopes[i].current_by_w * slopes[i].rate_by_v / slopes[i].pivot;
    capacitance.vmult(product, u);
    product *= alpha;
    conduction.vmult_add(product, u);
    membrane.load.vmult_add(product, current);
  }

  void solve(const State &rhs, State &change)
  {
    VectorType current = rhs.block(1);
    for (unsigned i = 0; i < slopes.size(); ++i)
      current.begin()[i] *= -slopes[i].current_by_w / slopes[i].pivot;
    VectorType condensed = rhs.block(0);
    membrane.load.vmult_add(condensed, current);
    // No current leaves the tissue, so the sum is zero but for rounding.
    condensed.add(-condensed.mean_value());

    // Newton's method needs no more than a few digits.
    dealii::ReductionControl control(100, 0, 1e-3);
    change.block(0) = 0;
    dealii::SolverGMRES<VectorType>(control).solve(*this, change.block(0), condensed, bddc);
    // The free constant must not wander, or IDA would count it as an error.
    change.block(0).add(-change.block(0).mean_value());
    n_iterations += control.last_step();
    ++n_solves;

    const VectorType v = voltage(change.block(0));
    for (unsigned i = 0; i < slopes.size(); ++i)
      change.block(1).begin()[i] =
          (rhs.block(1).begin()[i] + slopes[i].rate_by_v * v.begin()[i]) / slopes[i].pivot;
  }

  unsigned n_factorizations = 0;
  unsigned n_solves = 0;
  unsigned n_iterations = 0;

private:
  /// R and I_ion at one node, from the library's own model.
  std::pair<double, double> evaluate(const unsigned node, const double v, const double w) const
  {
    const std::vector<double> values = equations.derivatives(v, {w});
    return {values[0], tissue.material().membrane_capacitance(membrane.nodes[node]) * values[1]};
  }

  struct Slopes
  {
    double rate_by_v;
    double pivot; ///< α − ∂R/∂w
    double current_by_v;
    double current_by_w;
  };

  const emi::Tissue &tissue;
  MPI_Comm comm;
  emi::MembraneMatrices membrane;
  SmoothPulse pulse;
  std::unique_ptr<emi::IonicModel> model;
  const emi::EquationModel &equations;
  dealii::TrilinosWrappers::SparseMatrix capacitance;
  dealii::TrilinosWrappers::SparseMatrix conduction;

  double alpha = 0;
  double factorized_alpha = 0;
  std::vector<Slopes> slopes;
  emi::PreconditionBDDC bddc;
};

// ## Adaptive steps
//
// IDA chooses the step and the order. It evaluates F at the end of each step that it tries, which
// tells us the steps that it keeps.
Snapshots run_ida(System &system, const double end, std::vector<double> &step_ends)
{
  using IDA = dealii::SUNDIALS::IDA<State>;
  IDA::AdditionalData data;
  data.final_time = end;
  data.initial_step_size = 1e-3;
  data.output_period = snapshot_interval;
  data.absolute_tolerance = 1e-5;
  data.relative_tolerance = 1e-6;
  data.ignore_algebraic_terms_for_errors = false;
  data.ic_type = IDA::AdditionalData::none;

  Snapshots snapshots;
  IDA ida(data, MPI_COMM_WORLD);
  ida.reinit_vector = [&](State &y) { system.reinit(y); };
  ida.residual = [&](const double time, const State &y, const State &y_dot, State &f)
  {
    step_ends.erase(std::lower_bound(step_ends.begin(), step_ends.end(), time), step_ends.end());
    step_ends.push_back(time);
    system.residual(time, y, y_dot, f);
    return 0;
  };
  ida.setup_jacobian = [&](double, const State &y, const State &, const double alpha)
  {
    system.linearize(y, alpha);
    return 0;
  };
  ida.solve_with_jacobian = [&](const State &rhs, State &change, double)
  {
    system.solve(rhs, change);
    return 0;
  };
  ida.output_step = [&](double, const State &y, const State &, unsigned)
  {
    const VectorType v = system.voltage(y.block(0));
    snapshots.emplace_back(v.begin(), v.end());
  };

  State y = system.at_rest();
  State y_dot;
  system.reinit(y_dot);
  ida.solve_dae(y, y_dot);
  return snapshots;
}

// ## The comparison
//
// The built-in scheme runs from the same file. Its nodes come in the same order as ours.
class Recorder final : public emi::Output
{
public:
  Recorder(Snapshots &snapshots, emi::Step &last) : snapshots(snapshots), last(last) {}

  void record(const emi::RunView &run) override
  {
    last = run.step();
    if (last.completes(snapshot_interval))
      snapshots.push_back(run.voltage());
  }

private:
  Snapshots &snapshots;
  emi::Step &last;
};

double largest_difference(const Snapshots &fixed, const Snapshots &adaptive)
{
  double largest = 0;
  for (std::size_t k = 0; k < fixed.size(); ++k)
    for (std::size_t i = 0; i < fixed[k].size(); ++i)
      largest = std::max(largest, std::abs(fixed[k][i] - adaptive.at(k)[i]));
  return dealii::Utilities::MPI::max(largest, MPI_COMM_WORLD);
}

void write_tables(const Snapshots &fixed, const Snapshots &adaptive,
                  const std::vector<double> &step_ends)
{
  std::ofstream voltages("voltages.csv");
  voltages << "time_ms,first_fixed,first_ida,last_fixed,last_ida\n";
  for (std::size_t k = 0; k < fixed.size() && !fixed[k].empty(); ++k)
    voltages << static_cast<double>(k) * snapshot_interval << "," << fixed[k].front() << ","
             << adaptive[k].front() << "," << fixed[k].back() << "," << adaptive[k].back() << "\n";
  std::ofstream steps("ida-steps.csv");
  steps << "time_ms,step_ms\n";
  for (std::size_t k = 0; k < step_ends.size(); ++k)
    steps << step_ends[k] << "," << step_ends[k] - (k > 0 ? step_ends[k - 1] : 0) << "\n";
}
} // namespace

int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const emi::Parameters parameters = emi::Parameters::from_file(argc > 1 ? argv[1] : "step-4.prm");

  Snapshots fixed;
  emi::Step last;
  emi::Simulation::Options quiet;
  quiet.messages = nullptr;
  emi::Simulation built_in(parameters, MPI_COMM_WORLD, quiet);
  built_in.add_output(std::make_unique<Recorder>(fixed, last));
  built_in.run();

  const std::unique_ptr<emi::Tissue> tissue =
      emi::Simulation(parameters, MPI_COMM_WORLD).build_tissue();
  System system(*tissue, parameters);
  std::vector<double> step_ends;
  const Snapshots adaptive = run_ida(system, last.time(), step_ends);

  const double difference = largest_difference(fixed, adaptive);
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) != 0)
    return 0;
  write_tables(fixed, adaptive, step_ends);
  std::cout << "fixed steps: " << last.number << "\nadaptive steps: " << step_ends.size()
            << "\nfactorisations: " << system.n_factorizations
            << "\niterations a solve: " << 1. * system.n_iterations / system.n_solves
            << "\nlargest difference: " << difference << " mV\n";
}
catch (const std::exception &error)
{
  std::cerr << error.what() << "\n";
  return 1;
}
