#include "support/run.h"

#include "base/input_file.h"
#include "base/text.h"
#include "output/tables/time_series.h"

#include <nlohmann/json.hpp>

#include <fstream>

namespace emi::test
{
Overrides operator+(Overrides a, const Overrides &b)
{
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

Folder::Folder(MPI_Comm comm)
    : path(std::filesystem::temp_directory_path() / "emi-test-XXXXXX"), comm(comm)
{
  if (mpi::rank(comm) == 0 && mkdtemp(path.data()) == nullptr)
    throw std::runtime_error("Cannot create " + path);
  path = mpi::broadcast(comm, 0, path);
}

Folder::~Folder()
{
  MPI_Barrier(comm);
  if (std::error_code ignored; mpi::rank(comm) == 0)
    std::filesystem::remove_all(path, ignored);
}

std::string Folder::write(const std::string &name, const std::string &contents) const
{
  if (mpi::rank(comm) == 0)
    std::ofstream(*this / name, std::ios::binary) << contents;
  MPI_Barrier(comm);
  return *this / name;
}

Table read_table(const std::string &path)
{
  Table table;
  read_time_series(path, [&](const std::vector<double> &row) { table.push_back(row); });
  return table;
}

std::string read_text(const std::string &path)
{
  return read_file(path, "test file", 1U << 30);
}

double difference(const Table &actual, const Table &expected)
{
  double largest = expected.empty() || expected[0].size() < 2 ? INFINITY : 0;
  auto row = actual.begin();
  for (const std::vector<double> &wanted : expected)
  {
    row = std::find_if(row, actual.end(),
                       [&](const auto &values) { return std::abs(values[0] - wanted[0]) < 1e-9; });
    if (row == actual.end())
      return INFINITY;
    for (std::size_t k = 1; k < wanted.size(); ++k)
      largest =
          std::isnan(row->at(k)) ? INFINITY : std::max(largest, std::abs(row->at(k) - wanted[k]));
  }
  return largest;
}

Result run(const std::string &file, const Overrides &overrides, const RunOptions &options)
{
  const Folder fresh(options.comm);
  const Folder &folder = options.folder != nullptr ? *options.folder : fresh;
  const Overrides quiet{"Output/Field interval=0", "Output/Checkpoint interval=0"};
  const Overrides all = (options.folder != nullptr ? Overrides() : quiet) + overrides +
                        Overrides{"Output/Directory=" + folder.path};

  std::ostringstream warnings;
  Simulation::Options settings;
  settings.messages = nullptr;
  settings.warnings = &warnings;
  settings.resume = options.resume;
  settings.stop_requested = [&, left = options.stop_after]() mutable
  {
    options.after_each_step();
    return --left == 0;
  };
  Simulation simulation(file.empty() ? Parameters::from_text("", all)
                                     : Parameters::from_file(file, all),
                        options.comm, settings);
  Result result{};
  if (options.single_cell)
    simulation.run_single_cell();
  else
    result.status = simulation.run();

  const nlohmann::json summary =
      nlohmann::json::parse(read_text(folder / "summary.json")).flatten();
  for (const auto &[name, value] : summary.items())
    result.numbers[name] = value.is_number() ? value.get<double>() : NAN;
  result.probes = read_table(folder / "probes.csv");
  result.electrograms = read_table(folder / "electrograms.csv");
  result.clamps = read_table(folder / "clamps.csv");
  result.steps = read_table(folder / "steps.csv");
  result.warnings = mpi::broadcast(options.comm, 0, warnings.str());
  return result;
}

Result run_single_cell(const Overrides &overrides, const Folder *folder)
{
  return run("", overrides, {MPI_COMM_WORLD, folder, true});
}

std::string example(const std::string &name)
{
  return EMI_PROJECT_DIR "/prm/" + name + ".prm";
}

std::string shared(const std::string &name)
{
  return EMI_SHARED_DIR "/" + name;
}

std::string error_of(const std::function<void()> &action, const Status status)
{
  try
  {
    action();
  }
  catch (const Error &error)
  {
    EXPECT_EQ(error.status(), status) << error.what();
    return error.what();
  }
  return "no error";
}

std::string refusal(const Overrides &overrides)
{
  return error_of([&] { run("", overrides); });
}

Overrides small_tissue(const unsigned dimension, const bool is_embedded)
{
  const std::string lattice = is_embedded ? "Tissue/Embedded lattice/" : "Tissue/Framed lattice/";
  const auto each = [&](const std::string &in_2d, const std::string &third)
  { return dimension == 2 ? in_2d : in_2d + "," + third; };
  return {"Dimension=" + std::to_string(dimension),
          is_embedded ? "Tissue/Geometry=embedded lattice" : "Tissue/Geometry=framed lattice",
          lattice + "Cells=" + each("3,2", "1"),
          lattice + "Cell size=" + each("60,20", "20"),
          lattice + "Elements per cell=" + (is_embedded ? each("6,4", "4") : each("6,2", "2")),
          "Stimuli/left/Upper corner=" + each("52,25", "100"),
          "Stimuli/left/Amplitude=1500",
          "Stimuli/left/Duration=0.5",
          "Time/End=1",
          "Output/Probes=A:" + each("40,20", "20") + "; B:" + each("170,58", "20")};
}

Overrides mesh_file(const std::string &path, const std::string &bath_tags)
{
  return {"Tissue/Geometry=mesh file", "Tissue/Mesh file/File=" + path,
          "Tissue/Mesh file/Bath tags=" + bath_tags};
}
} // namespace emi::test
