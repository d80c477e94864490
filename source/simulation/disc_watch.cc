#include "simulation/disc_watch.h"

#include "base/mpi.h"
#include "base/text.h"

namespace emi
{
namespace
{
/**
 * The ionic current is explicit, so a step must be short beside C_m over the membrane's
 * conductance. On a cell's side the cytoplasm and the bath damp what a single node does. Behind a
 * cleft little does, and the channels are densest there. In longer steps v overshoots while they
 * are open, and settles again when they close: the run ends well, with a wrong wave.
 *
 * The conductance costs two further ionic steps, so it is only measured when v turns sharply.
 */
class DiscWatch final : public Output
{
public:
  DiscWatch(Membrane &membrane, const TimeSettings &time) : membrane(membrane), time(time) {}

  void start(const RunView &run) override
  {
    for (unsigned i = 0; i < run.membrane_nodes().size(); ++i)
      if (run.membrane_nodes()[i].disc)
        nodes.push_back({i});
    is_watching = mpi::any(run.communicator(), !nodes.empty());
  }

  void record(const RunView &run) override
  {
    MPI_Comm comm = run.communicator();
    if (!is_watching || !mpi::any(comm, turns_sharply(run.voltage())))
      return;
    Finding worst;
    for (const Finding &other : mpi::all_gather<Finding>(comm, {fastest_node(run)}))
      worst = other.rate > worst.rate ? other : worst;
    if (time.tick * worst.rate <= time.scheme->stability_limit())
      return;
    run.warn(
        concatenate("The step of ", format_number(time.tick, 6),
                    " ms is too long for the channels in a disc of cell ", worst.place.cell,
                    ": at ", format_number(run.step().time(), 6), " ms they make v overshoot at ",
                    format_position(worst.place.position, run.dimension()),
                    ", so the wave may be wrong. Halve 'Time/Step' until this warning stops."));
    is_watching = false;
  }

private:
  struct Node
  {
    unsigned number;
    double voltage = NAN;
    double change = NAN; ///< In the last step.
  };

  struct Finding
  {
    double rate = 0; ///< The conductance over C_m, in 1/ms.
    Place place;
  };

  bool turns_sharply(const std::vector<double> &voltage)
  {
    constexpr double least_swing = 0.5; // mV
    bool turns = false;
    for (Node &node : nodes)
    {
      const double change = voltage[node.number] - node.voltage;
      turns = turns || (change * node.change < 0 &&
                        std::min(std::abs(change), std::abs(node.change)) > least_swing);
      node = {node.number, voltage[node.number], change};
    }
    return turns;
  }

  Finding fastest_node(const RunView &run) const
  {
    constexpr double nudge = 0.1; // mV
    std::vector<double> voltage = run.voltage();
    std::vector<double> current(voltage.size());
    std::vector<double> nudged(voltage.size());
    membrane.current(voltage.data(), current.data());
    for (double &v : voltage)
      v += nudge;
    membrane.current(voltage.data(), nudged.data());

    Finding fastest;
    for (const Node &node : nodes)
    {
      const Place &place = run.membrane_nodes()[node.number];
      const double rate =
          (nudged[node.number] - current[node.number]) / nudge / membrane.capacitance()(place);
      if (rate > fastest.rate)
        fastest = {rate, place};
    }
    return fastest;
  }

  Membrane &membrane;
  const TimeSettings &time;
  bool is_watching = false;
  std::vector<Node> nodes;
};
} // namespace

std::unique_ptr<Output> disc_watch(Membrane &membrane, const TimeSettings &time)
{
  return std::make_unique<DiscWatch>(membrane, time);
}
} // namespace emi
