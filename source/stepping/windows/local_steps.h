#pragma once

#include "resolution/cell_network.h"
#include "stepping/linear_system.h"
#include "stepping/step_control.h"

namespace emi
{
/// `Time/Local steps`: steps that adapt, in which windows around the fronts take the ticks. All
/// must outlive the result.
std::unique_ptr<StepControl> local_steps(const StepSubject &subject, const TissueEquations &tissue,
                                         const CellNetwork &network, const LinearSystem &system,
                                         ImplicitStage &stage);
} // namespace emi
