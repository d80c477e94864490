#pragma once

#include "resolution/tissue_anatomy.h"
#include "stimuli/stimuli.h"

#include <emi/output/output.h>

namespace emi
{
/// See RunView::stimuli(). The results refer to @p stimuli. Collective.
std::vector<StimulusOutline> outlines_of(const Stimuli &stimuli, const TissueAnatomy &tissue);
} // namespace emi
