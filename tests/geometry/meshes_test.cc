#include "support/meshes.h"
#include "support/run.h"

namespace emi::test
{
namespace
{
namespace fs = std::filesystem;

const Overrides brief{"Time/End=0.2", "Solver/Tolerance=1e-10"};

TEST(SharedParallelMeshes, AllFormsGiveOneResult)
{
  REQUIRE_SHARED_FILES();
  const Overrides common =
      brief + Overrides{"Stimuli/s/Upper corner=60.1, 30.1", "Stimuli/s/Amplitude=900",
                        "Output/Probes=A: 20, -4; B: 250, 16; C: 50, 62"};
  const Result expected =
      run("", common + mesh_file(shared("meshes/tiles-2d-9.msh"), "100"), {MPI_COMM_SELF});
  EXPECT_EQ(expected["dofs"], 1161);
  EXPECT_GT(expected["probes/A/peak_mv"], -70);
  for (const std::string name :
       {"ascii-float-tags.vtu", "carp", "carp.elem", "carp.pts", "compressed.vtu",
        "crlf-sparse-node-numbers.msh", "gmsh22-binary.msh", "gmsh41-binary.msh", "gmsh41.msh",
        "legacy51.vtk", "medit.mesh", "meshio.xdmf", "mixed-orientation.msh",
        "tagged-membranes.msh", "tags-as-colours.msh"})
  {
    const Result result =
        run("", common + mesh_file(shared("meshes/forms/" + name), name == "carp" ? "" : "100"));
    EXPECT_EQ(result["cells"], 9) << name;
    EXPECT_EQ(result["dofs"], 1161) << name;
    EXPECT_LT(difference(result.probes, expected.probes), 1e-5) << name;
  }
}

TEST(SharedParallelMeshes, FenicsFilesRun)
{
  REQUIRE_SHARED_FILES();
  for (const auto &[name, dimension, n_cells] : {std::tuple("square_mesh_64_1.xdmf", 2, 1),
                                                 {"square_mesh_64_1.h5", 2, 1},
                                                 {"tile_connected_10p0_1_2_2.h5", 3, 4}})
  {
    const Result result =
        run("", brief + mesh_file(shared("meshes/fenics/") + name, "0") +
                    Overrides{concatenate("Dimension=", dimension), "Stimuli/s/Amplitude=900"});
    EXPECT_EQ(result["cells"], n_cells) << name;
    EXPECT_EQ(result["beats/1/activated_cells"], n_cells) << name;
  }
}

TEST(SharedMeshes, CutOffFilesAreRefused)
{
  REQUIRE_SHARED_FILES();
  for (const fs::directory_entry &entry : fs::directory_iterator(shared("meshes/forms")))
    for (const double share : {0.02, 0.3, 0.6, 0.95})
    {
      const std::string name = entry.path().filename();
      const std::string stem = entry.path().stem();
      if (name == "carp.extra" || name == "carp.intra")
        continue;
      const Folder folder;
      for (const fs::directory_entry &other : fs::directory_iterator(shared("meshes/forms")))
        if (other.path().stem() == stem)
          folder.write(other.path().filename(), read_text(other.path()));
      fs::resize_file(folder / name,
                      static_cast<std::uintmax_t>(share * static_cast<double>(entry.file_size())));
      EXPECT_THAT(refusal(mesh_file(folder / (stem == "meshio" ? "meshio.xdmf" : name), "100")),
                  HasSubstr(name))
          << share;
    }
}

Result run_mesh(const SubdomainMesh &mesh, const unsigned dimension, const Overrides &overrides)
{
  const Folder folder;
  return run("", brief + mesh_file(folder.write("mésh 1.msh", as_gmsh(mesh, dimension)), "0") +
                     Overrides{concatenate("Dimension=", dimension)} + overrides);
}

/// A stimulus and probes by the cells' own axes, which turn with the mesh.
Overrides drive(const unsigned dimension, const std::function<Point(const Point &)> &move)
{
  std::string probes = "Output/Probes=";
  for (const Point &p : {move({20, 10, 0}), move({60, 20, dimension == 3 ? 10. : 0.})})
    probes += concatenate(probes.size(), ":", p[0], ",", p[1],
                          dimension == 3 ? concatenate(",", p[2]) : "", ";");
  return {"Stimuli/s/Where=tag == 1 && abs(along - 0.5) < 0.3", "Stimuli/s/Amplitude=900", probes};
}

TEST(ParallelMeshes, RenumberingTurningAndMirroringChangeNothing)
{
  std::mt19937 random(5);
  for (const unsigned dimension : {2, 3})
    for (const bool simplices : {false, true})
      for (const std::string variant :
           {simplices ? "Tissue/Degree=2" : "Tissue/Degree=3",
            simplices && dimension == 3 ? "Tissue/Degree=1" : "Tissue/Refinement=tag - 1"})
      {
        SubdomainMesh mesh = two_cells(dimension, simplices);
        const Result expected =
            run_mesh(mesh, dimension,
                     drive(dimension, [](const Point &p) { return p; }) + Overrides{variant});
        EXPECT_GT(expected.probes.back()[2], -80);

        const double angle = std::uniform_real_distribution(0., 6.)(random);
        const auto move = [&](const Point &p)
        {
          const Point q(std::cos(angle) * p[0] + std::sin(angle) * p[1],
                        std::sin(angle) * p[0] - std::cos(angle) * p[1], p[2]);
          return dimension == 2
                     ? q + Point(300, -70)
                     : Point(0.6 * q[0] + 0.8 * q[2], q[1] + 500, 0.8 * q[0] - 0.6 * q[2]);
        };
        std::transform(mesh.vertices.begin(), mesh.vertices.end(), mesh.vertices.begin(), move);
        shuffle(mesh, dimension, random);
        const Result result =
            run_mesh(mesh, dimension, drive(dimension, move) + Overrides{variant});
        EXPECT_EQ(result["dofs"], expected["dofs"]);
        EXPECT_LT(difference(result.probes, expected.probes), 1e-5)
            << dimension << "D, simplices " << simplices << ", " << variant;
      }
}

TEST(ParallelMeshes, RefinedTetrahedraKeepTheirContacts)
{
  const Overrides common = drive(3, [](const Point &p) { return p; }) +
                           Overrides{"Stimuli/s/Where=tag == 1", "Tissue/Degree=2"};
  const Result coarse = run_mesh(two_cells(3, true), 3, common);
  const Result fine = run_mesh(two_cells(3, true), 3, common + Overrides{"Tissue/Refinement=tag"});
  EXPECT_GT(fine["dofs"], 3 * coarse["dofs"]);
  EXPECT_LT(difference(fine.probes, coarse.probes), 0.02);
}

/// A mesh from a drawing with a character for each box: a point for bath, a blank for nothing.
SubdomainMesh drawn(const std::vector<std::string> &rows, const unsigned dimension)
{
  std::vector<SubdomainMesh> boxes;
  for (unsigned y = 0; y < rows.size(); ++y)
    for (unsigned x = 0; x < rows[y].size(); ++x)
      if (rows[y][x] != ' ')
      {
        boxes.push_back(
            box_mesh(dimension, {10 * Point(x, y), 10 * Point(x + 1, y + 1, 1)}, {2, 2, 1}, false));
        boxes.back().tags = {rows[y][x] == '.' ? 0 : 70000 + rows[y][x]};
      }
  return joined(boxes);
}

TEST(ParallelMeshes, OddShapesAgreeWithADirectSolve)
{
  // A ring that touches itself around a pocket, cells that meet in a point, a buried cell, and a
  // second piece of tissue.
  const std::vector<std::string> rows{"........ ....", ".aa.b... .cc.", ".a.a.b.. ....",
                                      ".aaa.... ",     "ddd..... ",     "ded..... ",
                                      "ddd..... "};
  for (const unsigned dimension : {2, 3})
  {
    const std::string z = dimension == 3 ? ",0" : "";
    const Overrides common{
        "Stimuli/s/Where=x < 25 || x > 105", "Stimuli/s/Amplitude=900",
        concatenate("Output/Probes=A: 40,40", z, "; B: 100,10", z, "; C: 30,60", z)};
    const Result direct =
        run_mesh(drawn(rows, dimension), dimension, common + Overrides{"Solver/Method=direct"});
    EXPECT_EQ(direct["cells"], 6);
    for (const std::string choice : {"Solver/Method=bddc", "Solver/BDDC/Primal space=vertices",
                                     "Solver/BDDC/Coarse solver=ml", "Solver/Method=amg"})
      EXPECT_LT(
          difference(run_mesh(drawn(rows, dimension), dimension, common + Overrides{choice}).probes,
                     direct.probes),
          1e-5)
          << choice;
  }
}

TEST(ParallelMeshes, SeparateFilesBridgeCurvedGapsAndReportWhatIsLeft)
{
  const Folder folder;
  folder.write("bath.msh", as_gmsh(ring_mesh(10, 30, 3, 31), 2));
  const auto run_with = [&](const SubdomainMesh &cell)
  {
    folder.write("cell-1.msh", as_gmsh(cell, 2));
    return run("", brief + Overrides{"Tissue/Geometry=mesh files",
                                     "Tissue/Mesh files/Cell files=" + folder / "cell-*.msh",
                                     "Tissue/Mesh files/Bath file=" + folder / "bath.msh",
                                     "Stimuli/s/Amplitude=900"});
  };
  const Result near = run_with(ring_mesh(0, 9.8, 2, 12));
  EXPECT_EQ(near.warnings, "");
  EXPECT_EQ(near["beats/1/activated_cells"], 1);
  EXPECT_THAT(run_with(ring_mesh(4, 10, 2, 20)).warnings,
              HasSubstr("20 faces of cells have no partner"));
  EXPECT_THAT(error_of([&] { run_with(ring_mesh(0, 8, 2, 20)); }), HasSubstr("no membrane"));
}

TEST(ParallelMeshes, FaultsAreNamed)
{
  const Folder folder;
  const std::string good = as_gmsh(two_cells(2, true), 2);
  const auto with = [&](const std::string &from, const std::string &to)
  {
    return refusal(mesh_file(
        folder.write("bad.msh", std::string(good).replace(good.find(from), from.size(), to)), "0"));
  };
  EXPECT_THAT(with("\n2 10 0 0", "\n2 nan 0 0"),
              AllOf(HasSubstr("bad.msh, line 7"), HasSubstr("not finite")));
  EXPECT_THAT(with("\n2 10 0 0", "\n2 0 0 0"),
              AllOf(HasSubstr("flat"), HasSubstr("element number 1,")));
  EXPECT_THAT(with("\n1 2 2 0 1 1", "\n1 2 2 0 1 999"),
              AllOf(HasSubstr("line 45"), HasSubstr("node 999")));
  EXPECT_THAT(with("$Nodes\n36", "$Nodes\n3600000000000"),
              HasSubstr("more than the rest of the file"));

  const std::string path = folder.write("good.msh", good);
  EXPECT_THAT(refusal(mesh_file(path, "7")), AllOf(HasSubstr("no bath"), HasSubstr("are 0, 1, 2")));
  EXPECT_THAT(refusal(mesh_file(path, "0, 1, 2")), HasSubstr("no membrane"));
  EXPECT_THAT(refusal(mesh_file(path, "0") + Overrides{"Dimension=3"}),
              HasSubstr("set Dimension = 2"));
  EXPECT_THAT(refusal(mesh_file(path, "0") + Overrides{"Tissue/Degree=3"}),
              HasSubstr("Tissue/Degree"));
  EXPECT_THAT(refusal(mesh_file(folder / "missing.msh", "0")), HasSubstr("No such file"));
  EXPECT_THAT(refusal({"Dimension=3", "Tissue/Framed lattice/Cells=90000,90000,90000"}),
              HasSubstr("GiB of memory"));
  EXPECT_THAT(refusal({"Dimension=3", "Tissue/Refinement=9"}), HasSubstr("GiB of memory"));
}
} // namespace
} // namespace emi::test
