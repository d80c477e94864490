#include "algebra/kernels/machine_rates.h"

#include "algebra/kernels/panel_matrix.h"
#include "base/aligned_vector.h"
#include "base/machine.h"
#include "base/mpi.h"

#include <cmath>

namespace emi
{
double best_time(const std::function<void()> &work, const double seconds)
{
  double best = INFINITY;
  const Stopwatch total;
  do
  {
    const Stopwatch watch;
    work();
    best = std::min(best, watch.seconds());
  } while (total.seconds() < seconds);
  return best;
}

double memory_bandwidth(const double seconds)
{
  constexpr std::size_t half = std::size_t{1} << 23;
  const AlignedVector<double> values(2 * half, 1.);
  return 2 * half * sizeof(double) /
         best_time([&] { kernels().dot(half, values.data(), values.data() + half); }, seconds);
}

template <typename Number>
double arithmetic_peak(const double seconds)
{
  const BlockKernels<Number> &lanes = block_kernels<Number>(all_lanes);
  const PanelMatrix<Number> matrix(DenseMatrix(128, 16));
  AlignedVector<Number> work(std::size_t{256} * lanes.width, 0);
  constexpr unsigned repeats = 1000;
  const auto multiply = [&]
  {
    for (unsigned k = 0; k < repeats; ++k)
      lanes.gather_product(matrix.view(), work.data(), &work[128 * lanes.width]);
  };
  return repeats * lanes.width * matrix.cost().multiplications / best_time(multiply, seconds);
}

template double arithmetic_peak<float>(double);
template double arithmetic_peak<double>(double);

MachineRates MachineRates::measure(MPI_Comm comm)
{
  constexpr double seconds = 0.03;
  const auto of_slowest = [&](const double rate)
  { return std::exp2(std::round(std::log2(mpi::min(comm, rate)))); };
  MachineRates rates{};
  rates.multiply_adds = of_slowest(arithmetic_peak<double>(seconds));
  rates.bytes = of_slowest(memory_bandwidth(seconds));
  constexpr unsigned n_reductions = 16;
  const Stopwatch watch;
  for (unsigned k = 0; k < n_reductions; ++k)
    mpi::sum(comm, 1.);
  rates.reductions = of_slowest(n_reductions / std::max(watch.seconds(), 1e-9));
  return rates;
}
} // namespace emi
