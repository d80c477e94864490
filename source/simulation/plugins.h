#pragma once

#include <emi/base/parameters.h>

namespace emi
{
/// Loads the shared libraries in the entry `Plugins`, which then register what they hold.
void load_plugins(const Parameters &root);
} // namespace emi
