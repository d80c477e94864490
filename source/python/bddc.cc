#include "calls.h"

#include <emi/bddc/precondition_bddc.h>

#include <deal.II/base/parameter_handler.h>

namespace emi::python
{
namespace
{
/// The rows, the columns and the values of a matrix; the indices and the regions; the coefficient.
using Summand = std::tuple<py::buffer, py::buffer, py::buffer, py::buffer, py::buffer, double>;

LocalProblem problem_of(const Summand &summand)
{
  const auto &[row_buffer, column_buffer, value_buffer, indices, regions, coefficient] = summand;
  LocalProblem problem{nullptr, to_vector<GlobalIndex>(indices), to_vector<unsigned>(regions),
                       coefficient};
  const std::vector<unsigned> rows = to_vector<unsigned>(row_buffer);
  const std::vector<unsigned> columns = to_vector<unsigned>(column_buffer);
  const std::vector<double> values = to_vector<double>(value_buffer);
  const unsigned n = problem.indices.size();
  std::vector<SparseMatrix::Entry> entries;
  for (std::size_t k = 0; k < values.size(); ++k)
  {
    if (rows.at(k) >= n || columns.at(k) >= n)
      throw InputError("A local matrix has an entry outside its rows.");
    entries.push_back({rows[k], columns[k], values[k]});
  }
  problem.matrix = std::make_shared<SparseMatrix>(n, n, entries);
  return problem;
}

bddc::Settings settings_from(const unsigned dimension,
                             const std::map<std::string, std::string> &choices)
{
  bddc::Settings settings;
  settings.dimension = dimension;
  dealii::ParameterHandler handler;
  settings.declare_parameters(handler);
  for (const auto &[name, value] : choices)
    try
    {
      handler.set(name, value);
    }
    catch (const dealii::ExceptionBase &)
    {
      throw InputError(
          "BDDC does not take '", name, " = ", value,
          "'. Its choices are those of the subsection 'Solver/BDDC' of a parameter file.");
    }
  settings.parse_parameters(handler);
  return settings;
}

/// On this process alone.
class Preconditioner
{
public:
  Preconditioner(const std::vector<Summand> &summands, const std::uint64_t size,
                 const unsigned dimension, const std::map<std::string, std::string> &choices)
      : size(size)
  {
    const Ranks started(std::nullopt);
    std::vector<LocalProblem> problems;
    for (const Summand &summand : summands)
      problems.push_back(problem_of(summand));
    call_library(
        [&]
        {
          auto made = std::make_unique<Parts>();
          const dealii::IndexSet rows = dealii::complete_index_set(size);
          made->bddc.initialize(std::move(problems), rows, MPI_COMM_SELF,
                                settings_from(dimension, choices));
          made->source.reinit(rows, MPI_COMM_SELF);
          made->result.reinit(rows, MPI_COMM_SELF);
          parts = std::move(made);
        });
  }

  Preconditioner(const Preconditioner &) = delete;
  Preconditioner &operator=(const Preconditioner &) = delete;

  ~Preconditioner()
  {
    discard([doomed = parts.release()] { delete doomed; });
  }

  py::bytearray apply(const py::buffer &buffer)
  {
    std::vector<double> values = to_vector<double>(buffer);
    if (values.size() != size)
      throw InputError("The vector has ", values.size(), " rows, and BDDC ", size, ".");
    call_library(
        [&]
        {
          std::copy(values.begin(), values.end(), parts->source.begin());
          parts->bddc.vmult(parts->result, parts->source);
          std::copy(parts->result.begin(), parts->result.end(), values.begin());
        });
    return to_bytes(values);
  }

  std::uint64_t n_coarse_dofs() const { return parts->bddc.n_coarse_dofs(); }

private:
  struct Parts
  {
    PreconditionBDDC bddc;
    PreconditionBDDC::VectorType source;
    PreconditionBDDC::VectorType result;
  };

  std::uint64_t size;
  std::unique_ptr<Parts> parts;
};
} // namespace

void define_bddc(py::module_ &module)
{
  py::class_<Preconditioner>(module, "Preconditioner")
      .def(py::init<const std::vector<Summand> &, std::uint64_t, unsigned,
                    const std::map<std::string, std::string> &>())
      .def("apply", &Preconditioner::apply)
      .def("n_coarse_dofs", &Preconditioner::n_coarse_dofs);
}
} // namespace emi::python
