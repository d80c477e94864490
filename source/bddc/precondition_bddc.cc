#include <emi/bddc/precondition_bddc.h>

#include "bddc/epetra_operator.h"
#include "bddc/preconditioner.h"

#include <emi/base/error.h>

#include <Epetra_MpiComm.h>

namespace emi
{
namespace
{
using bddc::EpetraOperator;
using bddc::Transfer;

struct WrappedOperator : PreconditionBDDC::Operator
{
  void reset(Epetra_Operator *op) { preconditioner = Teuchos::rcp(op); }
};

std::vector<GlobalIndex> indices_of(const IndexLayout &layout,
                                    const dealii::IndexSet &locally_owned)
{
  std::vector<GlobalIndex> indices(layout.size());
  for (unsigned i = 0; i < layout.size(); ++i)
    indices[i] = layout.index(i);
  const GlobalIndex end =
      mpi::max(layout.communicator(),
               indices.empty() ? 0 : 1 + *std::max_element(indices.begin(), indices.end()));
  if (end > locally_owned.size() || layout.global_size() != locally_owned.size())
    throw InputError("The vectors have ", locally_owned.size(),
                     " rows, but the local problems name ", layout.global_size(),
                     " unknowns with indices below ", end, ".");
  return indices;
}
} // namespace

struct PreconditionBDDC::Implementation
{
  Implementation(std::vector<LocalProblem> problems, const dealii::IndexSet &locally_owned,
                 MPI_Comm comm, const AdditionalData &data)
      : system(comm, std::move(problems)),
        whole(std::make_shared<Transfer>(locally_owned.make_trilinos_map(comm, false),
                                         system.layout(),
                                         indices_of(system.layout(), locally_owned))),
        interface(system),
        schur(interface),
        bddc(bddc::Preconditioner::create(schur, data)),
        interface_rows(interface.layout().global_size()),
        condensed(interface.layout()),
        correction(interface.layout())
  {
    const IndexLayout &layout = interface.layout();
    const GlobalIndex first = mpi::offset(comm, layout.n_owned());
    interface_rows.add_range(first, first + layout.n_owned());
    boundary = std::make_shared<Transfer>(interface_rows.make_trilinos_map(comm, false), layout,
                                          layout.consecutive_numbers());
    schur_operator.reset(new EpetraOperator("Schur complement", boundary, layout,
                                            [this](Vector &y, const Vector &x)
                                            { schur.vmult(y, x); }));
    bddc_operator.reset(new EpetraOperator("BDDC on the interface", boundary, layout,
                                           [this](Vector &y, const Vector &x)
                                           { bddc->vmult(y, x); }));
  }

  void precondition_whole(Vector &result, const Vector &residual)
  {
    schur.condense(condensed, residual);
    bddc->vmult(correction, condensed);
    schur.extend(result, correction, &residual);
  }

  Vector read_whole(const VectorType &source) const
  {
    Vector values(system.layout());
    whole->read(source.trilinos_vector()[0], values);
    return values;
  }

  UnassembledSystem system;
  std::shared_ptr<const Transfer> whole;
  bddc::Interface interface;
  bddc::SchurComplement schur;
  std::unique_ptr<bddc::Preconditioner> bddc;
  dealii::IndexSet interface_rows;
  std::shared_ptr<const Transfer> boundary;
  WrappedOperator schur_operator;
  WrappedOperator bddc_operator;
  Vector condensed;
  Vector correction;
};

void PreconditionBDDC::initialize(std::vector<LocalProblem> problems,
                                  const dealii::IndexSet &locally_owned, MPI_Comm communicator,
                                  const AdditionalData &data)
{
  implementation =
      std::make_shared<Implementation>(std::move(problems), locally_owned, communicator, data);
  this->communicator = Epetra_MpiComm(communicator);
  preconditioner = Teuchos::rcp(new EpetraOperator(
      "BDDC", implementation->whole, implementation->system.layout(),
      [state = implementation](Vector &y, const Vector &x) { state->precondition_whole(y, x); }));
}

const PreconditionBDDC::Implementation &PreconditionBDDC::parts() const
{
  if (!implementation)
    throw Error(Status::other, "Call PreconditionBDDC::initialize() first.");
  return *implementation;
}

const PreconditionBDDC::Operator &PreconditionBDDC::schur_complement() const
{
  return parts().schur_operator;
}

const PreconditionBDDC::Operator &PreconditionBDDC::interface_preconditioner() const
{
  return parts().bddc_operator;
}

PreconditionBDDC::VectorType PreconditionBDDC::interface_vector() const
{
  return VectorType(parts().interface_rows, parts().system.communicator());
}

PreconditionBDDC::VectorType PreconditionBDDC::condense(const VectorType &rhs) const
{
  Vector condensed(parts().interface.layout());
  parts().schur.condense(condensed, parts().read_whole(rhs));
  VectorType result = interface_vector();
  parts().boundary->write(condensed, result.trilinos_vector()[0]);
  return result;
}

void PreconditionBDDC::extend(VectorType &solution, const VectorType &interface_solution,
                              const VectorType &rhs) const
{
  Vector boundary_values(parts().interface.layout());
  parts().boundary->read(interface_solution.trilinos_vector()[0], boundary_values);
  const Vector load = parts().read_whole(rhs);
  Vector values(parts().system.layout());
  parts().schur.extend(values, boundary_values, &load);
  solution.reinit(rhs, true);
  parts().whole->write(values, solution.trilinos_vector()[0]);
}

std::uint64_t PreconditionBDDC::n_coarse_dofs() const
{
  return parts().bddc->n_coarse_unknowns();
}
} // namespace emi
