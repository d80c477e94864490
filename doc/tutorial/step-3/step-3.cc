// step-3: a wave in 3D tissue on any number of ranks, with an ionic model and an output of our own.

#include <emi/base/registry.h>
#include <emi/membrane/equation_model.h>
#include <emi/simulation/simulation.h>

#include <deal.II/base/mpi.h>

#include <fstream>

namespace
{
// ## The ionic model
//
// The constructor writes the equations down once. A Term records the arithmetic, and the library
// compiles it to vector code. Each parameter() becomes an entry of the parameter file, with its
// unit, and may be an expression there.
class FitzHughNagumo final : public emi::EquationModel
{
public:
  explicit FitzHughNagumo(const emi::Parameters &membrane)
      : EquationModel(membrane, "FitzHugh-Nagumo")
  {
    constexpr double rest = -85; // mV
    constexpr double span = 110; // mV
    resting_potential = rest;
    const emi::Term k = parameter("k", 8, "1/ms", "The rate of excitation.");
    const emi::Term a = parameter("a", 0.1, "", "The threshold.", {0, 0.5});
    const emi::Term epsilon = parameter("epsilon", 0.002, "1/ms", "The rate of recovery.");

    const emi::Term u = (voltage() - rest) / span;
    const emi::Term w = state("w", 0);
    set_rate(w, epsilon * (u - w));
    set_current(span * k * (u * (u - a) * (u - 1) + w));
  }
};

// This line makes the model a choice of the entry Membrane/Model.
const bool registered = emi::Registry<emi::IonicModel>::add<FitzHughNagumo>("FitzHugh-Nagumo");

// ## The output
//
// It averages the voltage over slices across the strand, and writes those profiles to a file. A
// rank sees only its own nodes, so the sums go over all ranks.
class Profiles final : public emi::Output
{
public:
  explicit Profiles(const emi::Parameters &output)
      : interval(output.real("Profile interval", 0.5, "ms", emi::Range::positive(),
                             "The time between profiles.")),
        width(output.real("Slice width", 25, "µm", emi::Range::at_least(1),
                          "The distance between the points of a profile."))
  {
  }

  void start(const emi::RunView &run) override
  {
    comm = run.tissue().communicator();
    unsigned n_slices = 0;
    for (const emi::Place &node : run.membrane_nodes())
    {
      slice_of.push_back(
          static_cast<unsigned>(std::max(0L, std::lround(node.position[0] / width))));
      n_slices = std::max(n_slices, slice_of.back() + 1);
    }
    counts.resize(dealii::Utilities::MPI::max(n_slices, comm));
    counts = sum_over_slices(std::vector<double>(slice_of.size(), 1.));
    if (dealii::Utilities::MPI::this_mpi_process(comm) == 0)
    {
      file.exceptions(std::ios::failbit | std::ios::badbit);
      file.open(run.path("profiles.csv"));
      file << "time_ms,x_um,v_mv\n";
    }
  }

  void record(const emi::RunView &run) override
  {
    if (!run.step().completes(interval))
      return;
    const std::vector<double> sums = sum_over_slices(run.voltage());
    for (unsigned s = 0; s < sums.size() && file.is_open(); ++s)
      if (counts[s] > 0)
        file << run.step().time() << "," << s * width << "," << sums[s] / counts[s] << "\n";
  }

  // What is set here appears in summary.json.
  void finish(const emi::RunView &, emi::Summary &summary) override
  {
    summary.set({"profiles", "slices"}, static_cast<double>(counts.size()));
  }

private:
  std::vector<double> sum_over_slices(const std::vector<double> &at_nodes) const
  {
    std::vector<double> sums(counts.size(), 0.);
    for (unsigned i = 0; i < at_nodes.size(); ++i)
      sums[slice_of[i]] += at_nodes[i];
    dealii::Utilities::MPI::sum(sums, comm, sums);
    return sums;
  }

  double interval;
  double width;
  MPI_Comm comm = MPI_COMM_NULL;
  std::vector<unsigned> slice_of;
  std::vector<double> counts;
  std::ofstream file;
};
} // namespace

// ## The run
//
// A Simulation does all that the program emi does: it builds each rank's share of the tissue, steps
// in time, and writes the usual results beside ours.
int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const emi::Parameters parameters = emi::Parameters::from_file(argc > 1 ? argv[1] : "step-3.prm");

  // The output reads its entries first, since the simulation refuses any that nothing has read.
  auto profiles = std::make_unique<Profiles>(parameters.subsection("Output"));
  emi::Simulation simulation(parameters, MPI_COMM_WORLD);
  simulation.add_output(std::move(profiles));
  return static_cast<int>(simulation.run());
}
catch (const std::exception &error)
{
  std::cerr << error.what() << "\n";
  return 1;
}
