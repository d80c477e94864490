#include "geometry/images/coarsening.h"

#include "base/mpi.h"
#include "base/text.h"
#include "geometry/images/label_census.h"

namespace emi
{
namespace
{
/// Of labels that are equally frequent, the first to come wins, which favours none of them.
class Vote
{
public:
  void add(const std::int64_t label)
  {
    const auto known = std::find_if(counts.begin(), counts.end(),
                                    [&](const auto &count) { return count.first == label; });
    if (known == counts.end())
      counts.emplace_back(label, 1);
    else
      ++known->second;
  }

  std::int64_t take_winner()
  {
    const std::int64_t winner =
        std::max_element(counts.begin(), counts.end(),
                         [](const auto &a, const auto &b) { return a.second < b.second; })
            ->first;
    counts.clear();
    return winner;
  }

private:
  std::vector<std::pair<std::int64_t, unsigned>> counts;
};

/// Appends the layer of elements that the slices in @p slab make.
void append_layer(const std::vector<std::int64_t> &slab, const Index3 &size,
                  const Index3 &coarsening, std::vector<std::int64_t> &labels)
{
  const std::size_t area = std::size_t{size[0]} * size[1];
  Vote vote;
  for (unsigned y = 0; y < size[1]; y += coarsening[1])
    for (unsigned x = 0; x < size[0]; x += coarsening[0])
    {
      for (std::size_t slice = 0; slice < slab.size(); slice += area)
        for (std::size_t j = y; j < std::min(y + coarsening[1], size[1]); ++j)
          for (std::size_t i = x; i < std::min(x + coarsening[0], size[0]); ++i)
            vote.add(slab[slice + j * size[0] + i]);
      labels.push_back(vote.take_winner());
    }
}

void compare(const LabelCensus &voxels, const LabelCensus &elements,
             std::vector<std::string> &notes)
{
  const auto percent = [](const double share) { return format_number(100 * share, 3) + "%"; };
  std::vector<std::string> changes;
  if (std::abs(elements.cell_fraction() - voxels.cell_fraction()) > 0.03)
    changes.push_back("the cells fill " + percent(elements.cell_fraction()) + " and not " +
                      percent(voxels.cell_fraction()));
  if (elements.membrane_area < 0.75 * voxels.membrane_area)
    changes.push_back("only " + percent(elements.membrane_area / voxels.membrane_area) +
                      " of the membrane is left");
  if (elements.junction_area > 1.5 * voxels.junction_area)
    changes.emplace_back("cells touch where the bath between them has vanished");
  if (elements.n_labels < voxels.n_labels)
    changes.push_back(concatenate(voxels.n_labels - elements.n_labels, " of ", voxels.n_labels,
                                  " labels have vanished"));
  if (!changes.empty())
    notes.push_back("'Coarsening' changes the tissue: " + join(changes, "; ") + ".");
}
} // namespace

Index3 coarse_size(const Index3 &n_voxels, const Index3 &coarsening)
{
  Index3 size{};
  for (unsigned d = 0; d < 3; ++d)
    size[d] = (n_voxels[d] + coarsening[d] - 1) / coarsening[d];
  return size;
}

LabelGrid read_labels(ImageFile &image, const ImageShare &share, const Point &spacing,
                      const Index3 &coarsening, const std::set<std::int64_t> &bath_labels,
                      const bool checks_for_grey, std::vector<std::string> &notes)
{
  LabelGrid result{share, share.window.size(), {}, {}, bath_labels};
  Point element_size;
  IndexBox box;
  for (unsigned d = 0; d < 3; ++d)
  {
    element_size[d] = coarsening[d] * spacing[d];
    for (unsigned i = 1; i <= share.whole[d] && spacing[d] > 0; ++i)
      result.grid.lines[d].push_back(std::min(i * coarsening[d], image.size[d]) * spacing[d]);
    box.lower[d] = share.window.lower[d] * coarsening[d];
    box.upper[d] = std::min(share.window.upper[d] * coarsening[d], image.size[d]);
  }

  LabelCensus voxels(box.size(), spacing, bath_labels);
  LabelCensus elements(result.size, element_size, bath_labels);
  // Returns whether a doubt is left.
  const auto refuse_grey = [&](const double n_changes, const double thin_share)
  {
    const bool is_suspect =
        checks_for_grey && voxels.n_at_changes > n_changes && voxels.has_thin_pieces(thin_share);
    if (is_suspect && voxels.is_scattered())
      image.fail("this seems to be a grey-level image: its ", voxels.n_labels,
                 " values change from voxel to voxel. ", segment_first,
                 ". If they are labels, set 'Tissue/Label image/Grey check = false'");
    return is_suspect;
  };
  const auto read_window = [&]
  {
    std::vector<std::int64_t> slab;
    for (unsigned z = box.lower[2]; z < box.upper[2]; ++z)
    {
      const std::size_t start = slab.size();
      for (const double label : image.read_slice(box, z))
        slab.push_back(static_cast<std::int64_t>(label));
      voxels.add_slice(&slab[start]);
      // The first slices may only graze the cells, so they must show more to end the reading.
      refuse_grey(10000, 0.8);
      if (z + 1 == box.upper[2] || (z + 1) % coarsening[2] == 0)
      {
        const std::size_t layer = result.labels.size();
        append_layer(slab, box.size(), coarsening, result.labels);
        elements.add_slice(&result.labels[layer]);
        slab.clear();
      }
    }
  };
  mpi::collectively(share.comm, read_window);
  voxels.sum_over(share.comm);
  elements.sum_over(share.comm);
  if (refuse_grey(100, 0.4))
    notes.push_back("Most cells of " + image.path +
                    " are one voxel thin. If its values are shades of grey, segment it first. "
                    "If not, 'Tissue/Label image/Grey check = false' ends this warning.");
  compare(voxels, elements, notes);
  return result;
}
} // namespace emi
