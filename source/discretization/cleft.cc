#include "discretization/cleft.h"

#include "base/text.h"
#include "discretization/face_overlap.h"

#include <emi/base/error.h>

namespace emi
{
namespace
{
/// A weighted sum of unknowns, or of slots.
template <typename Index>
using Combination = std::vector<std::pair<Index, double>>;
using Potential = Combination<GlobalIndex>;

/// How to interpolate on a face at its point nearest to another, and how far away that is.
struct Interpolation
{
  Interpolation(const PlacedSurface &surface, const unsigned number, const Point &p)
  {
    const Face face = surface.shape->face(number, surface.shift);
    const FacePoint xi = face.element->clamp(FaceOverlap(face, face).in_second(p));
    distance = norm(face.element->position(face.corners.data(), xi) - p);
    std::array<double, max_face_nodes> values{};
    face.element->evaluate(xi, values.data());
    for (unsigned k = 0; k < face.element->n_nodes(); ++k)
      if (std::abs(values[k]) > 1e-14)
        nodes.emplace_back(surface.shape->nodes_of(number)[k], values[k]);
  }

  Combination<unsigned> nodes;
  double distance;
};

Point position_of(const PlacedSurface &surface, const unsigned node)
{
  return surface.shape->points[node] + surface.shift;
}

void check_width(const FoundContact &junction, const double width)
{
  const unsigned dimension = junction.cell.shape->element().n_corners == 2 ? 2 : 3;
  double thickness = 0; // Of the thicker cell.
  for (const PlacedSurface *cell : {&junction.cell, &junction.other()})
  {
    const Point size = cell->shape->box.upper - cell->shape->box.lower;
    thickness = std::max(thickness, *std::min_element(size.begin(), size.begin() + dimension));
  }
  if (width > thickness / 5)
    throw InputError("The 'Cleft width' between the cells ", junction.cell.cell, " and ",
                     junction.other().cell, " is ", format_number(width, 4),
                     " µm, but they are only ", format_number(thickness, 4),
                     " µm thick, and a cleft must be a thin sheet. A width without a unit, and any "
                     "expression, is in µm: write '15 nm' or 0.015.");
}

/// Collects the slots and the summands of one contact.
class ContactWriter
{
public:
  ContactWriter(CleftContact &result, const Contact::Kind kind, const PlacedSurface &plus,
                const PlacedSurface &minus)
      : result(result), contact(result.contact), plus(plus)
  {
    contact.kind = kind;
    contact.plus_id = plus.id;
    contact.minus_id = minus.id;
    contact.plus_cell = plus.cell;
    contact.minus_cell = bath;
    contact.minus_rank = minus.rank;
    result.plus_rank = plus.rank;
    result.other_cell = minus.cell;
    result.keeps_summands = plus.shape->is_cut || minus.shape->is_cut;
  }

  /// The slots for the jump from a @p node of the cell to a @p potential. Either may be missing.
  Combination<unsigned> jump(const unsigned node, const Potential &potential)
  {
    if (node != no_index && potential.size() == 1)
      return {{slot(node, potential[0].first), 1}};
    Combination<unsigned> slots;
    if (node != no_index)
      slots.emplace_back(slot(node, no_unknown), 1);
    for (const auto &[index, weight] : potential)
      slots.emplace_back(slot(no_index, index), weight);
    return slots;
  }

  void add_entry(const Combination<unsigned> &row, const Combination<unsigned> &column,
                 const double value)
  {
    for (const auto &[s, row_weight] : row)
      for (const auto &[t, column_weight] : column)
        contact.summands.entries.push_back({s, t, row_weight * column_weight * value});
  }

  void close_summand(const Point &centre, const unsigned face)
  {
    ContactSummands &summands = contact.summands;
    if (summands.entries.size() > summands.begin(summands.size()))
      contact.faces.push_back(face);
    summands.ends.push_back(summands.entries.size());
    result.centres.push_back(centre);
  }

  void finish(const std::map<unsigned, Potential> &opposite_nodes)
  {
    std::sort(contact.faces.begin(), contact.faces.end());
    contact.faces.erase(std::unique(contact.faces.begin(), contact.faces.end()),
                        contact.faces.end());
    for (const auto &[node, potential] : opposite_nodes)
    {
      result.nodes.push_back(node);
      for (const auto &[index, weight] : potential)
      {
        result.term_indices.push_back(index);
        result.term_weights.push_back(weight);
      }
      result.first_term.push_back(result.term_indices.size());
    }
  }

private:
  unsigned slot(const unsigned node, const GlobalIndex index)
  {
    const auto [known, is_new] = numbers.try_emplace({node, index}, numbers.size());
    if (is_new)
    {
      contact.plus_nodes.push_back(node);
      contact.plus.push_back(node == no_index ? no_unknown : plus.indices[node]);
      contact.minus.push_back(index);
    }
    return known->second;
  }

  CleftContact &result;
  Contact &contact;
  const PlacedSurface &plus;
  std::map<std::pair<unsigned, GlobalIndex>, unsigned> numbers;
};

class CleftBuilder
{
public:
  CleftBuilder(const FoundContact &junction, const std::vector<double> &widths,
               std::vector<CleftNode> &unknowns)
      : junction(junction), cell(junction.cell), overlap(junction.overlap()), widths(widths)
  {
    for (unsigned p = 0; p < widths.size(); ++p)
      for (unsigned k = 0; widths[p] > 0 && k < cell.shape->element().n_nodes(); ++k)
      {
        const unsigned node = cell.shape->nodes_of(overlap.patches[p].face)[k];
        if (Potential &potential = at_nodes[node];
            potential.empty() && (potential = bath_at(node)).empty())
        {
          potential = {{provisional_index + unknowns.size(), 1}};
          unknowns.push_back(
              {potential[0].first, position_of(cell, node), {cell.cell, junction.other().cell}});
        }
      }
  }

  CleftContact sheet() const
  {
    CleftContact result;
    ContactWriter writer(result, Contact::Kind::cleft, cell, junction.other());
    const unsigned n = cell.shape->element().n_nodes();
    std::vector<double> matrix(std::size_t{n} * n);
    for (unsigned p = 0; p < widths.size(); ++p)
    {
      const CellContacts::Patch &patch = overlap.patches[p];
      if (widths[p] > 0)
      {
        const Face face = cell.shape->face(patch.face);
        face.element->stiffness_matrix(face.corners.data(), matrix.data());
        std::vector<Combination<unsigned>> slots(n);
        for (unsigned k = 0; k < n; ++k)
          slots[k] = writer.jump(no_index, at_nodes.at(cell.shape->nodes_of(patch.face)[k]));
        for (unsigned k = 0; k < matrix.size(); ++k)
          writer.add_entry(slots[k / n], slots[k % n], patch.share * matrix[k]);
        face.element->mass_matrix(face.corners.data(), matrix.data());
        result.contact.volumes.resize(result.contact.minus.size(), 0.);
        for (unsigned k = 0; k < matrix.size(); ++k)
          for (const auto &[slot, weight] : slots[k / n])
            result.contact.volumes[slot] += weight * patch.share * widths[p] * matrix[k];
      }
      writer.close_summand(patch.centre + cell.shift, patch.face);
    }
    writer.finish({});
    return result;
  }

  /// The cleft has the basis functions of the plus side, so the junction's integrals serve.
  CleftContact disc(const bool is_of_plus_side) const
  {
    CleftContact result;
    ContactWriter writer(result, Contact::Kind::disc, is_of_plus_side ? cell : junction.other(),
                         is_of_plus_side ? junction.other() : cell);
    std::map<unsigned, Combination<unsigned>> known;
    const auto slots_for = [&](const unsigned slot) -> const Combination<unsigned> &
    {
      const auto [place, is_new] = known.try_emplace(slot);
      if (const auto &[node, twin] = overlap.slots[slot]; is_new)
        place->second = writer.jump(is_of_plus_side ? node : twin,
                                    node == no_index ? Potential() : at_nodes.at(node));
      return place->second;
    };
    for (unsigned p = 0; p < widths.size(); ++p)
    {
      const CellContacts::Patch &patch = overlap.patches[p];
      for (unsigned k = first_entry(p); widths[p] > 0 && k < patch.end; ++k)
      {
        const SparseMatrix::Entry &entry = overlap.entries[k];
        const Combination<unsigned> &row = slots_for(entry.row);
        writer.add_entry(row, slots_for(entry.column), entry.value);
      }
      writer.close_summand(patch.centre + cell.shift,
                           is_of_plus_side ? patch.face : patch.other_face);
    }
    writer.finish(is_of_plus_side ? at_nodes : at_nodes_of_other());
    return result;
  }

private:
  unsigned first_entry(const unsigned p) const { return p == 0 ? 0 : overlap.patches[p - 1].end; }

  /// The bath's potential at a node; nothing if the bath does not touch it.
  Potential bath_at(const unsigned node) const
  {
    const auto of_piece = [](const PlacedSurface &piece, const Combination<unsigned> &nodes)
    {
      Potential potential;
      for (const auto &[other, weight] : nodes)
        potential.emplace_back(piece.indices[other], weight);
      return potential;
    };
    if (const auto &opposite = junction.geometry.opposites[node]; !opposite.terms.empty())
      return of_piece(*junction.around[opposite.neighbour], opposite.terms);

    // Where a third cell hides the bath from this one, it may still touch the rim by an edge.
    const Point p = position_of(cell, node);
    std::vector<unsigned> faces;
    for (const PlacedSurface *piece : junction.around)
    {
      if (piece->cell != bath)
        continue;
      const Point local = p - piece->shift;
      piece->shape->face_boxes.find(Box{local, local}.widened(cell.tolerance()), faces);
      for (const unsigned face : faces)
        if (const Interpolation there(*piece, face, p); there.distance <= cell.tolerance())
          return of_piece(*piece, there.nodes);
    }
    return {};
  }

  /// Each node of the minus side takes the nearest point on any face that its own faces overlap.
  std::map<unsigned, Potential> at_nodes_of_other() const
  {
    std::map<unsigned, Potential> potentials;
    std::map<unsigned, double> distances;
    for (unsigned p = 0; p < widths.size(); ++p)
      for (unsigned k = first_entry(p); widths[p] > 0 && k < overlap.patches[p].end; ++k)
      {
        const auto &[node, twin] = overlap.slots[overlap.entries[k].row];
        if (overlap.entries[k].row != overlap.entries[k].column || twin == no_index)
          continue;
        double &distance = distances.try_emplace(twin, Box::far).first->second;
        if (node != no_index)
        {
          potentials[twin] = at_nodes.at(node);
          distance = 0;
        }
        else if (const Interpolation there(cell, overlap.patches[p].face,
                                           position_of(junction.other(), twin));
                 there.distance < distance)
        {
          potentials[twin] = combined(there.nodes);
          distance = there.distance;
        }
      }
    return potentials;
  }

  Potential combined(const Combination<unsigned> &nodes) const
  {
    Potential sum;
    for (const auto &[node, factor] : nodes)
      for (const auto &[index, weight] : at_nodes.at(node))
        sum.emplace_back(index, factor * weight);
    return sum;
  }

  const FoundContact &junction;
  const PlacedSurface &cell;
  const CellContacts::WithNeighbour &overlap;
  const std::vector<double> &widths;
  std::map<unsigned, Potential> at_nodes; ///< By the nodes of the plus side's surface.
};

template <typename Record, typename Visitor>
void visit_members(Record &record, const Visitor &visit)
{
  auto &contact = record.contact;
  visit(contact.kind, contact.plus_id, contact.minus_id, contact.plus_cell, contact.minus_cell,
        contact.minus_rank, contact.plus, contact.minus, contact.plus_nodes, contact.faces,
        contact.volumes, contact.summands.entries, contact.summands.ends,
        contact.summands.conductance, record.other_cell, record.keeps_summands, record.centres,
        record.is_axial, record.nodes, record.first_term, record.term_indices, record.term_weights);
}
} // namespace

void CleftContact::write(mpi::Message &message) const
{
  visit_members(*this, [&](const auto &...members) { (message << ... << members); });
}

void CleftContact::read(mpi::Message &message)
{
  visit_members(*this, [&](auto &...members) { (message >> ... >> members); });
}

std::array<CleftContact, 3> lay_cleft(const FoundContact &junction,
                                      const std::vector<double> &widths,
                                      std::vector<CleftNode> &unknowns)
{
  check_width(junction, *std::max_element(widths.begin(), widths.end()));
  const CleftBuilder builder(junction, widths, unknowns);
  return {builder.sheet(), builder.disc(true), builder.disc(false)};
}
} // namespace emi
