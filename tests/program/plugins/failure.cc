// An output that fails on one rank alone, as the factorisation of one subdomain can.

#include <emi/base/registry.h>
#include <emi/output/output.h>

namespace
{
class Failure final : public emi::Output
{
public:
  explicit Failure(const emi::Parameters &parameters)
      : failing_rank(parameters.integer("Failing rank", 0, emi::Range::at_least(0), ""))
  {
  }

  void record(const emi::RunView &run) override
  {
    int rank = 0;
    MPI_Comm_rank(run.tissue().communicator(), &rank);
    if (rank == failing_rank && run.step().number == 3)
      throw emi::NumericalError("Rank ", rank, " has failed alone.");
  }

private:
  std::int64_t failing_rank;
};

const bool registered = emi::Registry<emi::Output>::add<Failure>("failure");
} // namespace
