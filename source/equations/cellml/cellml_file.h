#pragma once

#include "equations/model_file/model_file.h"

namespace emi::cellml
{
/// A model in CellML 1.0, 1.1 or 2.0, with its imports.
std::unique_ptr<const model_file::ModelFile> read_cellml(const std::string &path);
} // namespace emi::cellml
