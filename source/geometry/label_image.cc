#include "base/machine.h"
#include "base/text.h"
#include "geometry/dish/image_dish.h"
#include "geometry/images/area_weights.h"
#include "geometry/images/coarsening.h"
#include "geometry/images/tidying.h"
#include "geometry/mesh_regions.h"
#include "geometry/stored_geometry.h"
#include "parameters/axis_values.h"

#include <emi/base/registry.h>

namespace emi
{
namespace
{
std::set<std::int64_t> read_bath_labels(const Parameters &parameters)
{
  std::set<std::int64_t> labels;
  for (const std::string &item :
       split(parameters.text("Bath labels", "0",
                             "The labels of the bath, with commas between them. Each connected "
                             "piece of any other label is a cell, with the label as its tag."),
             ','))
  {
    const std::optional<double> number = to_number(item);
    if (!number || !(std::abs(*number) < 9e15) || *number != std::round(*number))
      parameters.refuse("Bath labels", "has '" + item + "', which is not a whole number");
    labels.insert(std::llround(*number));
  }
  return labels;
}

/// The mesh of some elements of the bath, which ascend.
SubdomainMesh mesh_of(const LabelGrid &image, const std::vector<unsigned> &elements)
{
  std::vector<Index3> boxes;
  std::vector<std::int64_t> tags;
  for (const unsigned e : elements)
  {
    boxes.push_back(image.in_whole(e));
    tags.push_back(image.labels[e]);
  }
  SubdomainMesh mesh = image.grid.mesh_of(boxes);
  if (std::equal(tags.begin() + 1, tags.end(), tags.begin()))
    tags = {tags[0]};
  mesh.tags = tags;
  return mesh;
}

/// An element of a cell, on its way to the rank that meshes the cell.
struct CellElement
{
  std::uint64_t cell; ///< Its name.
  std::uint64_t number;
  std::int64_t label;
  std::array<float, 6> weights;
};

/// A segmented image, whose voxels or blocks of voxels are the elements.
class LabelImage final : public StoredGeometry
{
public:
  explicit LabelImage(const Parameters &tissue)
      : StoredGeometry("The 'Voxel size' of the image"),
        dish(tissue, tissue.subsection("Label image")),
        parameters(dish.raises() ? tissue.subsection("Label image").with_axes(2)
                                 : tissue.subsection("Label image")),
        array(parameters.attached<LabelArray>("File")),
        file(read_source(parameters, array ? "the array of labels" : "",
                         "A NRRD, NIfTI, TIFF, PNG or .npy file with a label in each voxel.")),
        bath_labels(read_bath_labels(parameters)),
        voxel_size(
            read_axis_lengths(parameters, "Voxel size", "",
                              "The edges of a voxel. Empty for those that the file states.")),
        corrects_area(parameters.flag("Area correction", true,
                                      "Whether membranes and junctions get the area of the smooth "
                                      "surface, and not that of the voxels' staircase.")),
        coarsening(
            read_axis_counts(parameters, "Coarsening",
                             "The voxels to an element, which takes their most frequent label.")),
        largest_speck(parameters.integer(
            "Largest speck", 8, {0, 1e9},
            "A piece of a label with at most this many elements, and at most a tenth of a typical "
            "cell's, joins what surrounds it.")),
        checks_for_grey(parameters.flag("Grey check", true,
                                        "Whether an image is refused if its values look like "
                                        "shades of grey. Labels of very thin cells can."))
  {
  }

private:
  bool can_read_in_slices() const override
  {
    return !array && !file.empty() && open_image(file)->is_raw();
  }

  void read(MPI_Comm readers, Outline &outline) override
  {
    LabelGrid image = load(readers, outline);
    check_labels(image, outline);
    const TidyCells tidy(image, largest_speck);
    const std::vector<unsigned> &cell_of = tidy.cells.at;
    if (!dish.adds_bath() &&
        !mpi::any(readers, std::count(cell_of.begin(), cell_of.end(), no_index) > 0))
      parameters.refuse("Bath labels", "leaves " + file + " with no bath but holes in its cells");
    report(tidy, outline);
    dish.prepare(image.grid);
    add_cells(image, tidy.cells);
    add_pieces_of_bath(image, cell_of);
    add_bath_of_dish(readers);
  }

  /// The image's own bricks number their pieces from zero, so these keys follow all of theirs.
  static constexpr std::int64_t above_cells = INT64_MAX - 1;
  static constexpr std::int64_t around_image = INT64_MAX;

  std::int64_t bath_tag() const { return bath_labels.empty() ? 0 : *bath_labels.begin(); }

  void add_bath_of_dish(MPI_Comm readers)
  {
    const mpi::Slices own(readers, dish.around.size());
    for (std::size_t k = 0; k < dish.around.size(); ++k)
      if (own.rank_of(k) == mpi::rank(readers))
      {
        SubdomainMesh piece = dish.around.mesh(k);
        piece.tags = {bath_tag()};
        add_bath(std::move(piece), {around_image, static_cast<std::int64_t>(k)});
      }
    if (dish.adds_bath() && !splits_bath())
      unite_bath(readers);
  }

  void add_cells(const LabelGrid &image, const ImagePieces &cells)
  {
    std::vector<CellElement> elements;
    for (unsigned e = 0; e < image.n_elements(); ++e)
      if (cells.at[e] != no_index && image.is_own(e))
        elements.push_back({cells.names[cells.at[e]], image.share.number_of(image.in_whole(e)),
                            image.labels[e],
                            corrects_area ? area_weights(image, cells.at, e)
                                          : std::array<float, 6>{1, 1, 1, 1, 1, 1}});
    const auto keeper = [&](const CellElement &element)
    {
      return image.share.rank_at(
          position_in(image.share.whole, static_cast<std::int64_t>(element.cell)));
    };
    elements = mpi::send(cells.comm, std::move(elements), keeper);
    std::sort(elements.begin(), elements.end(),
              [](const CellElement &a, const CellElement &b)
              { return std::pair(a.cell, a.number) < std::pair(b.cell, b.number); });

    std::vector<std::pair<SubdomainMesh, std::int64_t>> above;
    for (auto next = elements.begin(); next != elements.end();)
    {
      const CellElement &first = *next;
      std::vector<Index3> boxes;
      std::vector<float> weights;
      for (; next != elements.end() && next->cell == first.cell; ++next)
      {
        boxes.push_back(position_in(image.share.whole, static_cast<std::int64_t>(next->number)));
        std::copy_n(next->weights.begin(), 2 * image.dimension(), std::back_inserter(weights));
      }
      SubdomainMesh mesh = image.grid.mesh_of(boxes);
      mesh.tags = {first.label};
      if (std::any_of(weights.begin(), weights.end(), [](const float w) { return w != 1; }))
        mesh.area_weights = std::move(weights);
      if (dish.raises())
        above.emplace_back(dish.bath_above(mesh), static_cast<std::int64_t>(first.cell))
            .first.tags = {bath_tag()};
      add_cell(dish.cell(std::move(mesh)), {first.label, static_cast<std::int64_t>(first.cell)});
    }
    for (auto &[piece, cell] : above)
      add_bath(std::move(piece), {above_cells, cell});
  }

  void add_pieces_of_bath(const LabelGrid &image, const std::vector<unsigned> &cell_of)
  {
    TaggedMesh::Neighbours neighbours{{0}, {}, {}};
    std::map<unsigned, std::vector<unsigned>> in_bricks;
    for (unsigned e = 0; e < image.n_elements(); ++e)
    {
      if (cell_of[e] == no_index && image.is_own(e))
      {
        in_bricks[image.share.brick_at(image.in_whole(e))].push_back(e);
        for (const unsigned other : image.neighbours(e))
          if (other != no_index)
            neighbours.elements.push_back(other);
      }
      neighbours.start.push_back(neighbours.elements.size());
    }
    const double piece_size = bath_piece_size(image.share.comm) / dish.n_layers();
    const auto add_all = [&]
    {
      for (const auto &[brick, list] : in_bricks)
      {
        std::int64_t n_pieces = 0;
        for (const std::vector<unsigned> &piece : cut_bath(neighbours, list, piece_size))
          add_bath(dish.bath_between(mesh_of(image, piece)), {brick, n_pieces++});
      }
    };
    mpi::collectively(image.share.comm, add_all);
  }

  LabelGrid load(MPI_Comm readers, Outline &outline) const
  {
    if (file.empty())
      parameters.refuse("File", "must name an image");
    std::unique_ptr<ImageFile> image;
    mpi::collectively(readers,
                      [&] { image = array ? open_image(*array, file) : open_image(file); });
    const unsigned dimension = parameters.dimension();
    if (dish.raises() && image->size[2] > 1)
      parameters.refuse("Height", concatenate("raises a 2D image, but ", file, " has ",
                                              image->size[2], " slices"));
    // A single slice is a 3D tissue only if the user gives it a thickness.
    if (dimension == 2 ? image->size[2] > 1 : image->size[2] == 1 && !voxel_size)
      image->fail("the image has ",
                  dimension == 2 ? concatenate(image->size[2], " slices") : "one slice",
                  ", but 'Dimension' is ", dimension,
                  dimension == 2 ? ". Set it to 3, or save one slice alone"
                                 : ". Set it to 2, give the cells a 'Height' for a monolayer, or "
                                   "give the slice a depth in 'Voxel size'");

    Point spacing = voxel_size.value_or(image->spacing);
    spacing[2] = dimension == 3 ? spacing[2] : 0;
    std::vector<std::string> counts;
    std::vector<std::string> edges;
    for (unsigned d = 0; d < dimension; ++d)
    {
      if (!(spacing[d] >= 1e-9 && spacing[d] <= 1e9))
        parameters.refuse("Voxel size", concatenate("is needed: along ", "xyz"[d], ", ", file, " ",
                                                    image->spacing_problem));
      counts.push_back(std::to_string(image->size[d]));
      edges.push_back(format_number(spacing[d], 5));
    }
    outline.facts.emplace_back("Image",
                               join(counts, " × ") + " voxels of " + join(edges, " × ") + " µm");
    add_warnings(*image, spacing, join(edges, " × "), outline.notes);
    mpi::collectively(readers,
                      [&] { check_memory(*image, join(counts, " × "), mpi::size(readers)); });

    const Point element_size(coarsening[0] * spacing[0], coarsening[1] * spacing[1],
                             coarsening[2] * spacing[2]);
    constexpr double largest_brick = 1.25e5;
    const ImageShare share(readers, coarse_size(image->size, coarsening),
                           splits_bath() ? largest_brick : Box::far,
                           corrects_area ? reach_of_area_weights(element_size) : Index3{1, 1, 1});
    return read_labels(*image, share, spacing, coarsening, bath_labels, checks_for_grey,
                       outline.notes);
  }

  void add_warnings(const ImageFile &image, const Point &spacing, const std::string &edges,
                    std::vector<std::string> &notes) const
  {
    notes.insert(notes.end(), image.warnings.begin(), image.warnings.end());
    if (!voxel_size && !image.doubt_about_spacing.empty())
      notes.push_back(file + " " + image.doubt_about_spacing + ". 'Voxel size' overrides that.");
    // Thick sections under a fine microscope reach about 20.
    constexpr double most_aspect = 50;
    const auto [shortest, longest] =
        std::minmax_element(spacing.begin(), spacing.begin() + parameters.dimension());
    if (*longest > most_aspect * *shortest)
      notes.push_back(concatenate("The voxels of ", file, " are ", edges, " µm, an aspect of ",
                                  format_number(*longest / *shortest, 3),
                                  " to 1. One edge may be in another unit. Check 'Voxel size'."));
  }

  void check_memory(const ImageFile &image, const std::string &size, const int n_readers) const
  {
    // A run takes at least this much, and those that read this much more to cut up the image.
    constexpr double bytes_per_element = 800;
    constexpr double bytes_to_cut = 150;
    const double slab =
        8. * image.size[0] * image.size[1] * (std::min(coarsening[2], image.size[2]) + 1);
    const double to_read = (image.bytes_to_read() + slab) / std::pow(n_readers, 2. / 3);
    const auto gibibytes = [](const double bytes) { return format_number(bytes / (1 << 30), 3); };
    if (to_read > memory_limit())
      image.fail("its ", size, " voxels need ", gibibytes(to_read),
                 " GiB of memory to be read, but there are ", gibibytes(memory_limit()),
                 " GiB. Crop or shrink the image");

    const Index3 n = coarse_size(image.size, coarsening);
    const double n_elements = 1. * n[0] * n[1] * n[2];
    const double most = std::min({all_memory() / bytes_per_element,
                                  n_readers * memory_limit() / bytes_to_cut, n_readers * 5e8});
    if (n_elements > most)
      parameters.refuse(
          "Coarsening",
          concatenate("makes ", format_number(n_elements, 12), " elements of the ", size,
                      " voxels of ", file, ", but the memory holds at most ",
                      format_number(std::floor(most), 12), ". Make it at least ",
                      std::ceil(std::pow(n_elements / most, 1. / parameters.dimension())),
                      " times as large, or crop the image"));
  }

  void check_labels(const LabelGrid &image, Outline &outline) const
  {
    std::set<std::int64_t> present;
    for (unsigned e = 0; e < image.n_elements(); ++e)
      if (e == 0 || image.labels[e] != image.labels[e - 1])
        present.insert(image.labels[e]);
    MPI_Comm comm = image.share.comm;
    std::size_t n_own = 0;
    bool has_bath = false;
    for (const std::int64_t label : bath_labels)
    {
      n_own += present.count(label);
      if (mpi::any(comm, present.count(label) != 0))
        has_bath = true;
      else if (!dish.adds_bath() || parameters.is_set("Bath labels"))
        outline.notes.push_back(
            concatenate("No element of ", file, " has the bath label ", label, "."));
    }
    has_bath = has_bath || dish.adds_bath();
    if (!has_bath || !mpi::any(comm, n_own < present.size()))
      parameters.refuse(
          "Bath labels",
          concatenate("leaves the image with no ", has_bath ? "cell" : "bath", ". The labels in ",
                      file, coarsening == Index3{1, 1, 1} ? "" : ", after 'Coarsening',", " are ",
                      format_list(mpi::ends_of_union(comm, present)),
                      has_bath ? "" : ". A 'Height' or a 'Tissue/Bath layer' adds a bath"));
  }

  void report(const TidyCells &tidy, Outline &outline) const
  {
    const auto add = [&](const char *name, const std::uint64_t count, const char *meaning)
    { outline.facts.emplace_back(name, concatenate(count, meaning)); };
    add("Specks", tidy.n_specks, ", joined to what surrounds them");
    add("Split labels", tidy.n_split_labels, " in several pieces, of which each is a cell");
    add("Edge contacts", tidy.n_edge_contacts,
        " pairs of cells touch only by edges or corners, and are not coupled");
    add("Holes", tidy.n_filled_holes, " pockets of bath inside one cell, filled");
    add("Bath pockets", tidy.n_pockets, " cut off from the rest of the bath, kept");
    if (tidy.n_specks + tidy.n_filled_holes > 0)
      outline.notes.push_back(concatenate(file, ": ", tidy.n_specks, " specks were dissolved, and ",
                                          tidy.n_filled_holes, " holes in cells filled."));
  }

  ImageDish dish;
  Parameters parameters; ///< With the dimension of the image.
  std::shared_ptr<const LabelArray> array;
  std::string file;
  std::set<std::int64_t> bath_labels;
  std::optional<Point> voxel_size;
  bool corrects_area;
  Index3 coarsening;
  unsigned largest_speck;
  bool checks_for_grey;
};

const bool has_label_image = Registry<Geometry>::add<LabelImage>("label image");
} // namespace
} // namespace emi
