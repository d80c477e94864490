#include "reduction/reduced_tissue.h"

#include "base/assertions.h"
#include "base/text.h"
#include "reduction/circuit_builder.h"
#include "resolution/contact_checks.h"

namespace emi
{
namespace
{
/// A box that spreads as the cell does, and so overlaps its neighbours less than one around it.
Box body_of(const Space &space, const Point &shift)
{
  Box body = space.surface->box;
  for (unsigned d = 0; d < 3; ++d)
  {
    Point axis;
    axis[d] = 1;
    const double half = space.width(axis) / 2;
    body.lower[d] = shift[d] + std::max(body.lower[d], space.centroid[d] - half);
    body.upper[d] = shift[d] + std::min(body.upper[d], space.centroid[d] + half);
  }
  return body;
}
} // namespace

ReducedTissue::ReducedTissue(MPI_Comm comm, MeshSource source, Material material,
                             const Lengths &lengths, Membrane &membrane, Stimuli &stimuli,
                             const Console &console)
    : ranks(comm),
      n_dimensions(source.settings.dimension),
      coefficients(std::move(material)),
      electrodes(stimuli),
      reducer(std::make_unique<Reducer>(comm, std::move(source), coefficients, membrane, lengths))
{
  const MeshStream &stream = reducer->stream;
  CircuitBuilder builder(stream, reducer->bath_reducer, reducer->cell_reducer);
  const auto reduce = [&](const unsigned item)
  {
    add_subdomain(stream[item]);
    if (stream.items()[item].cell == bath)
    {
      builder.add_piece(item);
      electrodes.add_piece(stream, item, reducer->bath_reducer);
      return;
    }
    const std::shared_ptr<const CellModel> model = reducer->cell_reducer.reduce(item);
    builder.add_cell(item, *model);
    electrodes.add_cell(stream[item].subdomain, *model);
    add_cell(item, *model, membrane, stimuli);
  };
  mpi::collectively(comm,
                    [&]
                    {
                      for (const std::vector<unsigned> &parcel : stream.parcels())
                      {
                        reducer->load(parcel);
                        std::for_each(parcel.begin(), parcel.end(), reduce);
                      }
                      reducer->load({});
                      membrane.close();
                    });
  patches.shrink_to_fit();
  circuit = builder.finish(comm);
  electrodes.name_hats(reducer->bath_reducer);
  count_unknowns();
  check(console, builder.n_unlinked);
}

void ReducedTissue::add_subdomain(const MeshStream::Loaded &subdomain)
{
  const Space &space = subdomain.space();
  const bool is_cell = subdomain.subdomain.cell() != bath;
  (is_cell ? share.cell_volume : share.bath_volume) += space.volume;
  const Point centre = space.centroid + subdomain.surface.shift;
  sums[0] += space.n_elements();
  sums[1] += space.volume * dot(centre, centre);
  sums[2] += static_cast<double>(subdomain.subdomain.tag()) * (1 + dot(centre, centre));

  findings.census.add(subdomain.subdomain, !subdomain.recurs);
  double &largest_face = findings.largest_faces[is_cell ? 1 : 0];
  largest_face = std::max(largest_face, space.surface->largest_face);
  findings.n_mesh_nodes += space.n_dofs();
}

void ReducedTissue::add_cell(const unsigned item, const CellModel &model, Membrane &membrane,
                             Stimuli &stimuli)
{
  const MeshStream &stream = reducer->stream;
  const Subdomain &cell = stream[item].subdomain;
  const Space &space = stream[item].space();
  const Point &shift = stream[item].surface.shift;
  const Surroundings &surroundings = *model.surroundings;

  const unsigned first = patches.size();
  membrane.append(model.ports.patches);
  stimuli.attach_patches(first, surroundings.places(cell), model.ports.patches.sites);
  for (unsigned p = 0; p < model.circuit->n_patches(); ++p)
  {
    const CellCircuit::Port &patch = model.circuit->ports[p];
    patches.push_back({patch.centre + shift, cell.tag(), cell.cell(), patch.along});
    patch_areas.push_back(patch.area);
  }
  cell_list.push_back({cell.cell(), cell.tag(), space.surface->box.centre() + shift,
                       body_of(space, shift), first, static_cast<unsigned>(patches.size())});
  reducer->has_membrane[item] = patches.size() > first;
  reducer->first_patches.resize(reducer->has_membrane.size());
  reducer->first_patches[item] = first;
  initial_potentials.insert(initial_potentials.end(), model.initial_potentials.begin(),
                            model.initial_potentials.end());
  least_time_constant = std::min(least_time_constant, model.ports.gap_time_constant);

  for (const unsigned n : surroundings.higher_cells)
    touching.push_back({cell.cell(), stream.items()[stream[item].around[n]].cell});
  share.n_junctions = touching.size();
  share.membrane_area += surroundings.membrane_area;
  share.junction_area += surroundings.junction_area;
  sums[3] += static_cast<double>(model.ports.ports.size());

  findings.n_membrane_nodes += surroundings.nodes.size();
  findings.n_free_faces += surroundings.contacts.free_faces.size();
  findings.n_loose_cells += model.basis ? 0 : 1;
  for (const unsigned face : surroundings.inner_free_faces)
    findings.inner_free_faces.push_back(space.surface->face(face, shift).centre());
}

std::vector<GlobalIndex> ReducedTissue::ports_of(const Circuit::Cell &cell)
{
  std::vector<GlobalIndex> indices(cell.circuit->ports.size());
  std::iota(indices.begin(), indices.end(), unknown_of(cell.id, 0));
  return indices;
}

std::vector<GlobalIndex> ReducedTissue::distinct_hats() const
{
  std::vector<GlobalIndex> hats = circuit.piece_hats;
  std::sort(hats.begin(), hats.end());
  hats.erase(std::unique(hats.begin(), hats.end()), hats.end());
  return hats;
}

std::vector<unsigned> ReducedTissue::junctions_of_links() const
{
  std::vector<unsigned> places(circuit.links.size());
  auto first = touching.begin();
  for (const Circuit::Cell &cell : circuit.cells)
  {
    const auto end = std::find_if(first, touching.end(),
                                  [&](const auto &pair) { return pair[0] != cell.number; });
    for (unsigned l = cell.first_link; l < cell.end_link; ++l)
    {
      const auto found = std::find(
          first, end, std::array<std::int64_t, 2>{cell.number, circuit.links[l].other_cell});
      Assert(found != end, ExcMessage("A link joins two cells that touch."));
      places[l] = found - touching.begin();
    }
    first = end;
  }
  return places;
}

std::vector<Junction> ReducedTissue::junctions() const
{
  std::vector<Junction> list;
  list.reserve(touching.size());
  for (const auto &pair : touching)
    list.push_back({pair});
  const std::vector<unsigned> places = junctions_of_links();
  for (const Circuit::Cell &cell : circuit.cells)
    for (unsigned l = cell.first_link; l < cell.end_link; ++l)
    {
      const CellCircuit::Port &port = cell.circuit->ports[circuit.links[l].port];
      list[places[l]].conductance += port.conductance;
      list[places[l]].capacitance += static_cast<float>(port.capacitance);
    }
  return list;
}

void ReducedTissue::visit_unknowns(const bool of_cells, const UnknownVisitor &visit) const
{
  if (!of_cells)
    return at_hand().bath_reducer.visit_hats(visit);
  for (const Circuit::Cell &cell : circuit.cells)
    for (unsigned port = 0; port < cell.circuit->ports.size(); ++port)
      visit(unknown_of(cell.id, port), cell.place_of(port).position);
}

void ReducedTissue::count_unknowns()
{
  n_unknowns = IndexLayout(communicator(), distinct_hats()).global_size() +
               mpi::sum<std::uint64_t>(communicator(), initial_potentials.size());
}

void ReducedTissue::check(const Console &console, const std::uint64_t n_unlinked) const
{
  MPI_Comm comm = communicator();
  check_membranes(comm, patches.size(), findings.n_loose_cells, console);
  const std::vector<Point> &faces = findings.inner_free_faces;
  if (const std::vector<Point> examples =
          mpi::all_gather<Point>(comm, {faces.begin(), faces.begin() + (faces.empty() ? 0 : 1)});
      !examples.empty())
    warn_of_inner_faces(mpi::sum<std::uint64_t>(comm, faces.size()), examples[0], dimension(),
                        console);
  if (const std::uint64_t n = mpi::sum(comm, n_unlinked); n > 0)
    console.warn(n, " parts of junctions were found from one of their two cells only, and pass no "
                    "current in the reduced tissue. Raise 'Bridged gap', or mend the mesh.");
  if (const std::uint64_t n = mpi::sum(comm, findings.n_mesh_nodes); 4 * n_unknowns > n)
    console.warn("The reduced tissue needs ", n_unknowns, " unknowns, and its meshes have ", n,
                 " nodes. 'Tissue/Resolution = full' is likely to be faster.");
}

void ReducedTissue::describe(const Console &console) const
{
  MPI_Comm comm = communicator();
  findings.census.print(comm, dimension(), measures(), findings.n_membrane_nodes, console);
  MeshCensus::print_free_faces(comm, findings.n_free_faces, console);
  const auto n_ports = mpi::sum<std::uint64_t>(comm, initial_potentials.size());
  console.say("Reduced cells:  ", n_ports, " ports, of which ",
              mpi::sum<std::uint64_t>(comm, patches.size()), " are patches; ",
              mpi::sum(comm, at_hand().cell_reducer.n_factorized), " cells were factorised");
  console.say("Reduced bath:   ", n_unknowns - n_ports, " hats, on a grid of ",
              format_extent(at_hand().bath_reducer.grid.spacing, dimension()));
}

void ReducedTissue::set_initial(Vector &u) const
{
  const double *value = initial_potentials.data();
  visit_cell_potentials(u, [&](std::size_t, const Point &, double &potential)
                        { potential = *value++; });
}

void ReducedTissue::visit_cell_potentials(Vector &u, const PotentialVisitor &visit) const
{
  for (std::size_t c = 0; c < circuit.cells.size(); ++c)
  {
    const std::vector<unsigned> positions = u.layout().positions(ports_of(circuit.cells[c]));
    for (unsigned port = 0; port < positions.size(); ++port)
      visit(c, circuit.cells[c].place_of(port).position, u[positions[port]]);
  }
}

Combination ReducedTissue::bath_integral() const
{
  Combination integral{circuit.piece_hats, {}};
  for (const Circuit::Piece &piece : circuit.pieces)
    integral.weights.insert(integral.weights.end(), piece.circuit->volumes.begin(),
                            piece.circuit->volumes.end());
  return integral;
}

void ReducedTissue::visit_contact_unknowns(
    const std::function<void(std::size_t, const std::vector<GlobalIndex> &)> &visit) const
{
  for (std::size_t c = 0; c < circuit.cells.size(); ++c)
    visit(c, ports_of(circuit.cells[c]));
}

std::pair<double, Place> ReducedTissue::largest(const Vector &values) const
{
  std::pair<double, Place> found{-1, {}};
  const auto offer = [&](const GlobalIndex index, const Place &place)
  {
    if (const double size = size_of_value(values[values.layout().positions({index})[0]]);
        size > found.first)
      found = {size, place};
  };
  for (const Circuit::Cell &cell : circuit.cells)
    for (unsigned port = 0; port < cell.circuit->ports.size(); ++port)
      offer(unknown_of(cell.id, port), cell.place_of(port));
  for (const Circuit::Piece &piece : circuit.pieces)
    for (std::size_t k = 0; k < piece.circuit->volumes.size(); ++k)
      offer(circuit.piece_hats[piece.first_hat + k], {piece.centre});
  return found;
}

Reducer &ReducedTissue::at_hand() const
{
  if (!reducer)
    throw InputError("With 'Tissue/Resolution = reduced', probes and details must be asked for "
                     "before the first step.");
  return *reducer;
}

DiscreteTissue::Probe ReducedTissue::membrane_probe(const Point &target) const
{
  return at_hand().membrane_probe(target, findings.largest_faces[1]);
}

DiscreteTissue::Probe ReducedTissue::bath_probe(const Point &target) const
{
  return at_hand().bath_probe(target, findings.largest_faces[0]);
}

void ReducedTissue::finish_set_up()
{
  reducer.reset();
  initial_potentials = std::vector<double>();
}

std::vector<MediumPart> ReducedTissue::medium() const
{
  std::vector<MediumPart> parts;
  for (const Circuit::Piece &piece : circuit.pieces)
  {
    const GlobalIndex *hats = &circuit.piece_hats[piece.first_hat];
    const std::vector<double> &volumes = piece.circuit->volumes;
    parts.push_back({{piece.circuit, &piece.circuit->stiffness},
                     1,
                     {hats, hats + volumes.size()},
                     volumes,
                     false});
  }
  return parts;
}

DiscreteTissue::Keys ReducedTissue::keys() const
{
  // Ports can share their centre, but no two share their index.
  const auto key_of = [](const GlobalIndex index) -> PlaceKey
  {
    return {0,
            {static_cast<double>(index >> local_bits),
             static_cast<double>(index % (1U << local_bits))}};
  };
  Keys keys;
  keys.contact_indices = distinct_hats();
  for (const Circuit::Cell &cell : circuit.cells)
  {
    const std::vector<GlobalIndex> ports = ports_of(cell);
    keys.contact_indices.insert(keys.contact_indices.end(), ports.begin(), ports.end());
    keys.cells.push_back(key_of(unknown_of(cell.id, 0)));
    for (unsigned p = 0; p < cell.circuit->n_patches(); ++p)
      keys.nodes.push_back(key_of(ports[p]));
    for (unsigned l = cell.first_link; coefficients.has_gated_junctions && l < cell.end_link; ++l)
    {
      const Circuit::Link &link = circuit.links[l];
      keys.junction_faces.push_back(key_of(ports[link.port]));
      keys.junction_places.push_back(
          {pair_key(cell.number, link.other_cell), cell.place_of(link.port).position});
    }
  }
  keys.contacts.resize(keys.contact_indices.size());
  std::transform(keys.contact_indices.begin(), keys.contact_indices.end(), keys.contacts.begin(),
                 key_of);
  return keys;
}
} // namespace emi
