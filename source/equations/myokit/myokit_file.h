#pragma once

#include "equations/model_file/model_file.h"

namespace emi::myokit
{
/// The model in the text of a `.mmt` file. Its protocol and its script are not read.
std::unique_ptr<const model_file::ModelFile> read_myokit(const std::string &path,
                                                         const std::string &text);
} // namespace emi::myokit
