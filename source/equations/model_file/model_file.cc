#include "equations/model_file/model_file.h"

#include "base/hash.h"
#include "base/input_file.h"
#include "base/text.h"
#include "equations/cellml/cellml_file.h"
#include "equations/myokit/comments.h"
#include "equations/myokit/myokit_file.h"

#include <emi/base/error.h>

namespace emi::model_file
{
namespace
{
bool is_gotran(const std::string &text)
{
  const std::vector<std::string> lines = split(text, '\n');
  return std::any_of(lines.begin(), lines.end(),
                     [](const std::string &line) {
                       return line.rfind("states(", 0) == 0 || line.rfind("parameters(", 0) == 0;
                     });
}
} // namespace

std::unique_ptr<const ModelFile> ModelFile::read(const std::string &path)
{
  const std::string text = decode_text(read_file(path, "model file", file_size_limit));
  const std::string start = trim(myokit::without_comments(text)).substr(0, 2);
  if (start == "[[")
    return myokit::read_myokit(path, text);
  if (start.substr(0, 1) == "<")
    return cellml::read_cellml(path);
  if (is_gotran(text))
    throw InputError(path, ": this is a gotran .ode file, which cannot be read. Convert it to "
                           "CellML, as with 'gotranx ode2cellml', or use the CellML file that it "
                           "was made from.");
  throw InputError(path, ", line 1: the file is ", start.empty() ? "empty" : "of no known kind",
                   ". A model is CellML, or a Myokit .mmt file that starts with [[model]].");
}

std::uint64_t digest_of(const std::string &text)
{
  std::uint64_t digest = 0;
  for (const char c : text)
    digest = mix(digest, static_cast<unsigned char>(c));
  return digest;
}

std::string DistinctNames::add(const std::string &name)
{
  std::string distinct = name;
  for (std::size_t k = 2; !used.insert(fold(distinct)).second; ++k)
    distinct = concatenate(name, ".", k < 10 ? k : used.size() + k - 10);
  return distinct;
}
} // namespace emi::model_file
