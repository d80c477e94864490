#include <emi/bddc/precondition_bddc.h>

#include "bddc/access.h"
#include "bddc/epetra_operator.h"
#include "bddc/tailored/tailoring.h"

#include <emi/base/error.h>

#include <Epetra_MpiComm.h>

namespace emi
{
using bddc::Transfer;

namespace bddc
{
/// Gives one of our Epetra operators deal.II's interface.
struct WrappedOperator : PreconditionBDDC::Operator
{
  WrappedOperator(const char *label, const std::shared_ptr<const Transfer> &transfer,
                  const IndexLayout &layout, LinearMap action)
  {
    communicator = Epetra_MpiComm(layout.communicator());
    preconditioner = Teuchos::rcp(new EpetraOperator(label, transfer, layout, std::move(action)));
  }

  std::uint64_t n_applications() const
  {
    return static_cast<const EpetraOperator &>(*preconditioner).n_applications();
  }
};
} // namespace bddc

namespace
{
void check_indices(const IndexLayout &layout, const dealii::IndexSet &locally_owned)
{
  GlobalIndex end = 0;
  for (unsigned i = 0; i < layout.size(); ++i)
    end = std::max(end, layout.index(i) + 1);
  end = mpi::max(layout.communicator(), end);
  if (end > locally_owned.size() || layout.global_size() != locally_owned.size())
    throw InputError("The vectors have ", locally_owned.size(),
                     " rows, but the local problems name ", layout.global_size(),
                     " unknowns with indices below ", end, ".");
}
} // namespace

/// What the copies of a PreconditionBDDC share. The operators refer to it, so it never moves.
struct PreconditionBDDC::Implementation
{
  Implementation(std::shared_ptr<bddc::InterfaceSystem> interface_system,
                 const AdditionalData &data)
      : system(std::move(interface_system)),
        layout(system->interface.layout()),
        settings(data),
        method(bddc::Preconditioner::create(system->schur, settings)),
        on_interface(std::make_shared<Transfer>(layout)),
        schur_operator("Schur complement", on_interface, layout,
                       {[this](Vector &y, const Vector &x) { system->schur.vmult(y, x, shift); }}),
        bddc_operator("BDDC on the interface", on_interface, layout,
                      {[this](Vector &y, const Vector &x) { method->vmult(y, x); }})
  {
  }

  Vector read_whole(const VectorType &source) const
  {
    Vector values(system->whole->layout());
    on_whole->read(source.trilinos_vector()[0], values);
    return values;
  }

  std::shared_ptr<bddc::InterfaceSystem> system;
  const IndexLayout &layout; ///< Of the interface.
  AdditionalData settings;
  double shift = 0;
  std::unique_ptr<bddc::Preconditioner> method;
  std::shared_ptr<const Transfer> on_interface;
  bddc::WrappedOperator schur_operator;
  bddc::WrappedOperator bddc_operator;

  // Only for a user's vectors of all unknowns.
  std::shared_ptr<const Transfer> on_whole;
  Vector condensed;
  Vector correction;
};

void BddcAccess::initialize(PreconditionBDDC &target, std::shared_ptr<bddc::InterfaceSystem> system,
                            const bddc::Settings &settings)
{
  target.communicator = Epetra_MpiComm(system->interface.communicator());
  target.implementation =
      std::make_shared<PreconditionBDDC::Implementation>(std::move(system), settings);
}

void PreconditionBDDC::initialize(std::vector<LocalProblem> problems,
                                  const dealii::IndexSet &locally_owned, MPI_Comm communicator,
                                  const AdditionalData &data)
{
  const auto whole = std::make_shared<const UnassembledSystem>(communicator, std::move(problems));
  check_indices(whole->layout(), locally_owned);
  BddcAccess::initialize(*this,
                         std::make_shared<bddc::InterfaceSystem>(whole, std::vector<char>(),
                                                                 bddc::allows_shortcuts(data)),
                         data);

  parts().on_whole = std::make_shared<Transfer>(
      locally_owned.make_trilinos_map(whole->communicator(), false), whole->layout());
  parts().condensed = parts().correction = Vector(parts().layout);
  preconditioner = Teuchos::rcp(
      new bddc::EpetraOperator("BDDC", parts().on_whole, whole->layout(),
                               {[state = implementation](Vector &y, const Vector &x)
                                { state->system->precondition_whole(*state->method, y, x); }}));
}

PreconditionBDDC::Implementation &PreconditionBDDC::parts() const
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
  const IndexLayout &layout = parts().layout;
  const GlobalIndex first = mpi::offset(layout.communicator(), layout.n_owned());
  dealii::IndexSet rows(layout.global_size());
  rows.add_range(first, first + layout.n_owned());
  return VectorType(rows, layout.communicator());
}

std::vector<GlobalIndex> PreconditionBDDC::interface_indices() const
{
  std::vector<GlobalIndex> indices(parts().layout.n_owned());
  for (unsigned i = 0; i < indices.size(); ++i)
    indices[i] = parts().layout.index(i);
  return indices;
}

PreconditionBDDC::VectorType PreconditionBDDC::condense(const VectorType &rhs) const
{
  parts().system->schur.condense(parts().condensed, parts().read_whole(rhs));
  VectorType result = interface_vector();
  parts().on_interface->write(parts().condensed, result.trilinos_vector()[0]);
  return result;
}

void PreconditionBDDC::extend(VectorType &solution, const VectorType &interface_solution,
                              const VectorType &rhs) const
{
  parts().on_interface->read(interface_solution.trilinos_vector()[0], parts().correction);
  const Vector load = parts().read_whole(rhs);
  Vector values(load.layout());
  parts().system->schur.extend(values, parts().correction, &load);
  solution.reinit(rhs, true);
  parts().on_whole->write(values, solution.trilinos_vector()[0]);
}

void PreconditionBDDC::set_shift(const double shift)
{
  if (!(shift > -1 && std::isfinite(shift)))
    throw InputError("BDDC's shift is ", shift, ", but must be above -1.");
  if (shift != 0 && !parts().system->whole->can_shift())
    throw InputError("BDDC can only be shifted if its local problems have a mass.");
  parts().method->set_shift(shift);
  parts().shift = shift;
}

std::uint64_t PreconditionBDDC::n_coarse_dofs() const
{
  return parts().method->n_coarse_unknowns();
}

std::optional<double> PreconditionBDDC::single_precision_condition() const
{
  return parts().method->single_precision_condition;
}

void PreconditionBDDC::use_double_precision()
{
  if (!single_precision_condition())
    return;
  parts().settings.single_precision = false;
  parts().method.reset();
  parts().method = bddc::Preconditioner::create(parts().system->schur, parts().settings);
  parts().method->set_shift(parts().shift);
}

std::pair<std::uint64_t, std::uint64_t> PreconditionBDDC::n_applications() const
{
  return {parts().schur_operator.n_applications(), parts().bddc_operator.n_applications()};
}

const bddc::Preconditioner &BddcAccess::method(const PreconditionBDDC &source)
{
  return *source.parts().method;
}
} // namespace emi
