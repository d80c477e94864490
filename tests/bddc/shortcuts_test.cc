// What the default settings do on tissue that is no lattice of equal cells.

#include "bddc/interface/holder_sets.h"
#include "bddc/interface_system.h"
#include "bddc/tailored/prototypes.h"
#include "support/meshes.h"
#include "support/tissues.h"

#include <set>

namespace emi::test
{
namespace
{
const std::string lattice = "Tissue/Embedded lattice/";
const Overrides from_zero{"Solver/History=0", "Time/End=0.06", "Output/Probes="};
const Overrides random_gaps{"Gap junctions/Resistance=0.0045 * (0.5 + random)"};

/// 3 × 3 × 3 cells of uneven lengths in voxels, with layers of bath that are one voxel thick.
Overrides dense_tissue(const Folder &folder)
{
  SubdomainMesh mesh = box_mesh(3, {{0, 0, 0}, {180, 62.5, 62.5}}, {36, 25, 25}, false);
  mesh.tags.clear();
  for (std::size_t k = 0; k < mesh.corners.size(); k += 8)
  {
    const Point &corner = mesh.vertices[mesh.corners[k]];
    const std::int64_t x = std::lround(corner[0] / 5);
    const std::int64_t y = std::lround(corner[1] / 2.5);
    const std::int64_t z = std::lround(corner[2] / 2.5);
    const std::int64_t strand = y / 8 * 3 + z / 8;
    const std::int64_t along = (x >= 7 + strand ? 1 : 0) + (x >= 20 + strand * 4 % 9 ? 1 : 0);
    mesh.tags.push_back(y % 8 == 0 || z % 8 == 0 ? 0 : 1 + 3 * strand + along);
  }
  return mesh_file(folder.write("dense.msh", as_gmsh(mesh, 3)), "0") +
         Overrides{"Dimension=3", "Stimuli/s/Upper corner=30, 100, 100", "Stimuli/s/Amplitude=600",
                   "Time/End=0.6", "Output/Probes=A: 20, 10, 2.5; B: 150, 50, 42.5"};
}

std::size_t count_prototypes(const Overrides &overrides)
{
  const UnassembledSystem system(
      MPI_COMM_WORLD,
      local_problems(example("block"), from_zero + Overrides{lattice + "Cells=6,3,3"} + overrides));
  const std::vector<unsigned> prototypes = bddc::find_prototypes(bddc::Interface(system));
  return std::set(prototypes.begin(), prototypes.end()).size();
}

TEST(Shortcuts, PrototypesServeSubdomainsThatDifferInTheirContactsOnly)
{
  EXPECT_EQ(count_prototypes(random_gaps), count_prototypes({}));
  EXPECT_GT(count_prototypes({"Tissue/Intracellular conductivity=4 + random/100"}),
            count_prototypes({}));
  EXPECT_GT(count_prototypes({"Gap junctions/Resistance=10^(-2 - 3*random)"}),
            count_prototypes({}));
}

TEST(Shortcuts, DenseTissueHasBystandersAndRetainedCells)
{
  const Folder folder;
  const UnassembledSystem system(MPI_COMM_WORLD, local_problems("", dense_tissue(folder)));
  std::vector<char> retained;
  bddc::retain_dominant_interiors(system, retained);
  EXPECT_GT(std::count(retained.begin(), retained.end(), 1), system.layout().size() / 2);

  const bddc::HolderSets all(system);
  const bddc::HolderSets fewer(system, bddc::find_bystanders(system));
  unsigned n_changed = 0;
  for (unsigned i = 0; i < system.layout().size(); ++i)
  {
    ASSERT_TRUE(
        std::includes(all.at(i).begin(), all.at(i).end(), fewer.at(i).begin(), fewer.at(i).end()));
    ASSERT_GE(fewer.at(i).size(), std::min<std::size_t>(all.at(i).size(), 2));
    n_changed += fewer.at(i).size() < all.at(i).size() ? 1 : 0;
  }
  EXPECT_GT(n_changed, 100U);
}

TEST(ParallelShortcuts, LeaveTheSolutionAsItIs)
{
  const Folder folder;
  const Overrides long_steps{"Time/Tolerance=0.1", "Time/End=6"};
  for (const Overrides &tissue :
       {dense_tissue(folder), small_tissue(3, true) + Overrides{"Solver/BDDC/Largest subdomain=60"},
        small_tissue(3, true) + Overrides{lattice + "Cells=6,3,1"} + random_gaps,
        small_tissue(2) + Overrides{"Tissue/Framed lattice/Cells=8,6"} + random_gaps + long_steps,
        small_tissue(2) +
            Overrides{"Tissue/Framed lattice/Cells=8,6", "Membrane/Capacitance=0.5 + random"} +
            long_steps})
  {
    const Result direct = run("", tissue + Overrides{"Solver/Method=direct"});
    EXPECT_GT(direct["probes/A/peak_mv"], 0) << tissue.back();
    EXPECT_LT(
        difference(run("", tissue + Overrides{"Solver/Tolerance=1e-10"}).probes, direct.probes),
        1e-5)
        << tissue.back();
    EXPECT_LT(difference(run("", tissue + Overrides{"Solver/Slack=1"}).probes, direct.probes), 0.01)
        << tissue.back();
  }
}

TEST(ParallelShortcuts, CostPrototypesNoIterations)
{
  const Overrides tissue = from_zero + Overrides{lattice + "Cells=6,3,3"};
  EXPECT_LE(run(example("block"), tissue + random_gaps)["iterations/max"],
            run(example("block"), tissue)["iterations/max"] + 1);
}

TEST(ParallelShortcuts, KeepIterationsFewInDenseTissue)
{
  const Folder folder;
  EXPECT_LE(run("", dense_tissue(folder) + from_zero)["iterations/max"], 12);
}

// The junctions at the cells' sides are one or two elements wide. With means on the insides of
// their faces alone, the coarse problem would lack most of their conductance.
TEST(ParallelShortcuts, KeepTheConditionLowWithNarrowJunctions)
{
  EXPECT_LT(run(example("random-tissue"),
                from_zero + Overrides{"Tissue/Random tissue/Cells=4,4,4", "Time/Tolerance=0",
                                      "Output/Field interval=0"})["condition_number"],
            2.75);
}

TEST(ParallelShortcuts, KeepIterationsFewWithJumps)
{
  const Overrides jumps{"Tissue/Intracellular conductivity=mod(cell, 2) ? 4 : 0.0004",
                        "Tissue/Extracellular conductivity=mod(floor(x/110) + floor(y/30) + "
                        "floor(z/30), 2) ? 20 : 0.002",
                        "Gap junctions/Resistance=mod(cell, 2) ? 0.0045 : 45"};
  EXPECT_LE(run(example("block"),
                from_zero + jumps + Overrides{lattice + "Cells=3,3,3"})["iterations/max"],
            25);
}

TEST(ParallelShortcuts, CutAFibre)
{
  const Overrides fibre =
      from_zero + Overrides{lattice + "Cells=1,1,1", lattice + "Cell size=2000,4,4",
                            lattice + "Elements per cell=400,2,2", lattice + "Margin=4",
                            lattice + "Neck width=4"};
  const double in_pieces = run(example("block"), fibre)["condition_number"];
  EXPECT_LT(in_pieces, 10);
  EXPECT_GT(run(example("block"),
                fibre + Overrides{"Solver/BDDC/Largest subdomain=0"})["condition_number"],
            10 * in_pieces);
}
} // namespace
} // namespace emi::test
