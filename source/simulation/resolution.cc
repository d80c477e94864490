#include "simulation/resolution.h"

#include "base/text.h"
#include "reduction/reduced_tissue.h"
#include "resolution/full_tissue.h"
#include "simulation/memory_estimate.h"
#include "simulation/patch_watch.h"
#include "views/tissue_view.h"

namespace emi
{
namespace
{
class Full final : public Resolution
{
public:
  std::string name() const override { return "full"; }
  std::string default_method() const override { return "bddc"; }

  std::unique_ptr<DiscreteTissue> discretize(Setup &setup) const override
  {
    if (setup.time.has_local_steps)
      setup.parameters.subsection("Time").refuse("Local steps",
                                                 "needs 'Tissue/Resolution = reduced'");
    auto tissue = std::make_unique<FullTissue>(
        setup.build_tissue(),
        Field([&setup](const Place &place) { return setup.membrane.initial_voltage(place); }));
    if (setup.ions.move)
      tissue->name_all_of_bath();
    mpi::collectively(setup.comm, [&] { setup.stimuli.attach(tissue->nodes()); });
    return tissue;
  }

  TissueBuilder::Survey survey(TissueBuilder &builder, MPI_Comm comm) const override
  {
    return builder.survey(comm, TissueBuilder::Meshes::all_at_once);
  }

  double estimate_memory(const Setup &setup, const UnassembledSystem &system) const override
  {
    return memory_of_full_run(setup, system);
  }

  std::unique_ptr<Output> watch(const Membrane &membrane, const TissueView &view) const override
  {
    if (!membrane.has_patches())
      return nullptr;
    const auto variances = [&membrane, &view](std::vector<double> &at_nodes)
    {
      for (const Membrane::Region &region : membrane.regions())
        for (std::size_t patch = 0; patch < region.sites.size(); ++patch)
          at_nodes[region.sites.node_of(patch)] =
              region.sites.variance(view.voltage().data(), patch);
    };
    const auto warning = [](const std::string &time, const double spread, const std::int64_t cell)
    {
      return concatenate("The patches are too coarse: at ", time, " ms, v varies by ±",
                         format_number(spread, 2), " mV within one of cell ", cell,
                         ". Raise 'Membrane/Patches per cell', or for a field across the cells "
                         "set it to 0.");
    };
    return patch_watch(variances, warning);
  }

  void suggest_speed(const Setup &setup) const override
  {
    constexpr std::uint64_t long_run = 2500; // Steps.
    if (setup.time.n_ticks >= long_run &&
        !setup.parameters.subsection("Time").is_set("Tolerance") &&
        !setup.parameters.subsection("Membrane").is_set("Patches per cell"))
      setup.console.say("A long run is much faster with 'Time/Tolerance = 0.1' and "
                        "'Membrane/Patches per cell = 4'.");
  }
};

class Reduced final : public Resolution
{
public:
  explicit Reduced(const Parameters &tissue)
      : parameters(tissue), lengths(tissue.subsection("Reduction"))
  {
  }

  std::string name() const override { return "reduced"; }
  std::string default_method() const override { return "two-level"; }

  std::unique_ptr<DiscreteTissue> discretize(Setup &setup) const override
  {
    const Material material = setup.material();
    if (!material.cleft_width.is_constant() || material.cleft_width({}) > 0)
      parameters.refuse("Resolution", "does not take clefts, across which v varies by tens of mV. "
                                      "Use the full resolution, or no 'Gap junctions/Cleft width'");
    for (const Stimuli::Item &item : setup.stimuli.items())
      if (setup.time.has_local_steps && item.stimulus->kind() == Stimulus::Kind::cell_potential)
        setup.parameters.subsection("Time").refuse("Local steps",
                                                   "does not take the clamp '" + item.name + "'");
    MeshSource source = setup.tissue_builder.stream(setup.comm, setup.console);
    if (constexpr double many = 2e7; source.outline.n_vertices > many)
      setup.console.say("Reducing meshes with about ", format_number(source.outline.n_vertices, 2),
                        " nodes.");
    setup.tissue_builder.add_regions(setup.membrane);
    auto tissue = std::make_unique<ReducedTissue>(setup.comm, std::move(source), material, lengths,
                                                  setup.membrane, setup.stimuli, setup.console);
    setup.check_regions();
    return tissue;
  }

  TissueBuilder::Survey survey(TissueBuilder &builder, MPI_Comm comm) const override
  {
    return builder.survey(comm, TissueBuilder::Meshes::few_at_once);
  }

  double estimate_memory(const Setup &setup, const UnassembledSystem &system) const override
  {
    return memory_of_reduced_run(setup, system);
  }

  std::unique_ptr<Output> watch(const Membrane &, const TissueView &view) const override
  {
    const auto variances = [&view](std::vector<double> &at_nodes)
    { view.find_hidden_variances(at_nodes); };
    const auto warning = [](const std::string &time, double, const std::int64_t cell)
    {
      return concatenate("The reduced tissue has too few modes to be trusted: at ", time,
                         " ms, v varies much over cell ", cell,
                         ". Raise 'Tissue/Reduction/Level' until the answer settles, or use the "
                         "full resolution.");
    };
    return patch_watch(variances, warning);
  }

private:
  Parameters parameters;
  Lengths lengths;
};
} // namespace

std::unique_ptr<Resolution> Resolution::read(const Parameters &root)
{
  const Parameters tissue = root.subsection("Tissue");
  if (tissue.choice("Resolution", {"full", "reduced"},
                    "With reduced, each cell keeps about ten unknowns, which is a hundred times as "
                    "fast.") == "reduced")
    return std::make_unique<Reduced>(tissue);
  const Lengths declared(tissue.subsection("Reduction").unused());
  return std::make_unique<Full>();
}
} // namespace emi
