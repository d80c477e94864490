// Feeds mutated samples to each of our parsers. Anything but success or an InputError is a fault.

#include "base/input_file.h"
#include "base/text.h"
#include "geometry/mesh_regions.h"
#include "geometry/seams.h"
#include "membrane/membrane.h"
#include "stimuli/stimuli.h"

#include <filesystem>
#include <fstream>
#include <iostream>
#include <random>

namespace
{
namespace fs = std::filesystem;

std::string mutated(std::string bytes, std::mt19937 &random)
{
  const std::vector<std::string> tokens{"-1",
                                        "0",
                                        "1",
                                        "3",
                                        "nan",
                                        "1e308",
                                        "2147483648",
                                        "-9223372036854775808",
                                        "\xFF\xFF\xFF\x7F",
                                        " ",
                                        "\n",
                                        "<",
                                        "/>",
                                        "\"",
                                        "#",
                                        "\\",
                                        ",",
                                        "",
                                        std::string(4, '\0')};
  for (unsigned n = 1 + random() % 3; n > 0 && !bytes.empty(); --n)
  {
    std::size_t at = random() % bytes.size();
    const std::string &token = tokens[random() % tokens.size()];
    switch (random() % 8)
    {
    case 0:
      bytes[at] = static_cast<char>(random());
      break;
    case 1:
      bytes.replace(at, token.size(), token);
      break;
    case 2:
      bytes.erase(at, random() % 8 == 0 ? std::string::npos : random() % 40);
      break;
    case 3:
      bytes.insert(at, bytes.substr(random() % bytes.size(), random() % 80));
      break;
    case 4: // Doubling or dropping a whole line keeps XML well formed.
      at = bytes.rfind('\n', at) + 1;
      if (const std::string line = bytes.substr(at, bytes.find('\n', at) - at + 1);
          random() % 2 == 0)
        bytes.insert(at, line);
      else
        bytes.erase(at, line.size());
      break;
    default:
      if (at = bytes.find_first_of("0123456789", at); at != std::string::npos)
        bytes.replace(at, bytes.find_first_not_of("0123456789.", at) - at, token);
    }
  }
  return bytes;
}

void parse(const fs::path &file)
{
  using namespace emi;
  if (file.extension() == ".prm" || file.extension() == ".cellml" || file.extension() == ".mmt")
  {
    const Parameters parameters =
        file.extension() == ".prm"
            ? Parameters::from_file(file)
            : Parameters::from_text(
                  "", {"Membrane/Model=CellML", "Membrane/CellML/File=" + file.string()});
    const Stimuli stimuli(parameters);
    Membrane membrane(parameters);
    parameters.subsection("Output").named_points("Probes", "");
    parameters.check();
    membrane.attach({Place()}, {1});
    double value = -80;
    membrane.advance_then_current(&value, 0.02, &value);
    return;
  }
  if (file.extension() == ".csv")
  {
    Parameters::from_text("", {"Cell table=" + file.string(), "a=g + h"})
        .field("a", 0, "", Range::any(), "")({{}, 1, 1});
    return;
  }
  const bool is_list = file.extension() == ".intra" || file.extension() == ".extra";
  RawMesh raw = read_mesh_file(is_list ? fs::path(file).replace_extension(".elem") : file);
  const std::vector<double> tags =
      raw.arrays.empty() ? std::vector<double>(raw.shapes.size()) : raw.arrays.begin()->second;
  const unsigned dimension = std::max(raw.dimension(), 2U);
  TaggedMesh mesh(std::move(raw), file, dimension, 1, &tags);
  const BathTest is_bath = [](std::int64_t) { return false; };
  JoinedMesh joined = close_seams(mesh, is_bath, false, 0.25);
  const IndexLists cells = find_cells(mesh, joined.neighbours, is_bath);
  for (unsigned c = 0; c < cells.size(); ++c)
    mesh.extract({cells[c].begin(), cells[c].end()});
}

/// Returns the number of inputs that were accepted.
unsigned fuzz(const fs::path &file, const unsigned rounds, std::mt19937 &random)
{
  const std::string original = emi::read_file(file, "sample", 1U << 20);
  parse(file);
  unsigned n_accepted = 0;
  for (unsigned round = 0; round < rounds; ++round)
    try
    {
      std::ofstream(file, std::ios::binary) << mutated(original, random);
      parse(file);
      ++n_accepted;
    }
    catch (const emi::InputError &)
    {
      // A refusal is a right answer.
    }
  std::ofstream(file, std::ios::binary) << original;
  return n_accepted;
}
} // namespace

int main(int argc, char **argv)
{
  MPI_Init(nullptr, nullptr);
  std::atexit([] { MPI_Finalize(); });
  try
  {
    if (argc != 3)
      throw std::invalid_argument("Usage: emi_fuzz SEED ROUNDS");
    std::mt19937 random(std::stoul(argv[1]));
    std::string folder = fs::temp_directory_path() / "emi-fuzz-XXXXXX";
    if (mkdtemp(folder.data()) == nullptr)
      throw std::runtime_error("Cannot create " + folder);
    std::cout << "After a fault, the input is in " << folder << std::endl;
    fs::copy(EMI_SAMPLES, folder);
    // Damaging HDF5 files would test that library, and not our code.
    for (const fs::path &file : std::set<fs::path>(fs::directory_iterator(folder), {}))
      if (file.extension() != ".h5")
        std::cout << file.filename() << ": " << std::flush
                  << fuzz(file, std::stoul(argv[2]), random) << " accepted\n";
    fs::remove_all(folder);
    return 0;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << "\n";
    return 1;
  }
}
