#include "discretization/local_problems.h"

#include "algebra/sparse_tools.h"
#include "discretization/contact_pieces.h"
#include "discretization/space.h"

#include <unordered_map>

namespace emi
{
namespace
{
/// Sums a subdomain's stiffness matrix and its contacts. Equal sums are formed once.
class LocalAssembler
{
public:
  LocalAssembler(const Tissue &tissue, const MatrixFactors &factors, const bool with_mass)
      : material(tissue.material()), factors(factors), with_mass(with_mass)
  {
    for (const Subdomain &subdomain : tissue.subdomains())
      ++n_users[&SubdomainAccess::space(subdomain)];
  }

  /// Appends the problem of a subdomain, or those of its pieces.
  void add(const Subdomain &subdomain, const std::vector<const Contact *> &contacts)
  {
    const Space &space = SubdomainAccess::space(subdomain);
    const Field &conductivity = subdomain.cell() == bath ? material.extracellular_conductivity
                                                         : material.intracellular_conductivity;
    const std::vector<double> sigma = SubdomainAccess::at_elements(subdomain, conductivity);
    may_recur = n_users[&space] > 1;
    if (space.pieces)
      add_pieces(subdomain, sigma, contacts);
    else
      add({space, space, {}}, subdomain.indices(), space.surface_dofs, subdomain.cell(), sigma,
          contacts);
    if (++n_served[&space] == n_users[&space])
      space.drop_integrals();
  }

  std::vector<LocalProblem> problems;

private:
  using Role = LocalProblem::Role;

  /// A matrix on slots, its factor, and the rows of the plus and the minus side of each slot.
  using Term = std::tuple<const SparseMatrix *, double, std::vector<std::array<unsigned, 2>>>;

  static unsigned region_of(const std::int64_t cell) { return static_cast<unsigned>(cell + 1); }

  /// The mesh of one problem: a whole space, or some of its elements.
  struct Domain
  {
    const Space &space;
    const ElementMesh &mesh;
    const std::vector<unsigned> &elements;
  };

  void add_pieces(const Subdomain &subdomain, const std::vector<double> &sigma,
                  const std::vector<const Contact *> &contacts)
  {
    const Space &space = SubdomainAccess::space(subdomain);
    const std::vector<std::vector<Contact>> divided = divide_contacts(subdomain, contacts, pool);
    for (std::size_t p = 0; p < divided.size(); ++p)
    {
      const Pieces::Piece &piece = space.pieces->list[p];
      std::vector<const Contact *> own;
      for (const Contact &contact : divided[p])
        own.push_back(&contact);
      add({space, piece.mesh, piece.elements}, pick(subdomain.indices(), piece.dofs),
          consecutive(0, piece.dofs.size()), subdomain.cell(),
          sigma.size() > 1 ? pick(sigma, piece.elements) : std::vector{sigma[0]}, own);
    }
  }

  /// @p outer has all unknowns of the mesh that can lie on a contact.
  void add(const Domain &domain, const std::vector<GlobalIndex> &indices,
           const std::vector<unsigned> &outer, const std::int64_t cell,
           const std::vector<double> &sigma, const std::vector<const Contact *> &contacts)
  {
    const ElementMesh &mesh = domain.mesh;
    LocalProblem &problem = problems.emplace_back();
    problem.indices = indices;
    problem.regions.assign(indices.size(), region_of(cell));
    problem.roles.assign(indices.size(), Role::bulk);
    problem.coefficient =
        std::accumulate(sigma.begin(), sigma.end(), 0.) / static_cast<double>(sigma.size());

    std::vector<Term> terms;
    std::vector<Term> mass_terms;
    row_of.clear();
    for (const unsigned dof : outer)
      row_of[indices[dof]] = dof;
    for (const Contact *contact : contacts)
      add_terms(*contact, problem, terms, mass_terms);

    const unsigned n = problem.indices.size();
    const auto remembered = [&](auto &known, const auto &key, const bool keep, const auto &make)
    {
      if (!keep)
        return std::make_shared<const SparseMatrix>(make());
      std::shared_ptr<const SparseMatrix> &matrix = known[key];
      return matrix ? matrix : matrix = std::make_shared<const SparseMatrix>(make());
    };
    if (with_mass)
      problem.mass = remembered(known_masses, std::pair(n, mass_terms), may_recur,
                                [&] { return add_up(mass_terms, n); });

    const bool is_uniform = std::equal(sigma.begin() + 1, sigma.end(), sigma.begin());
    const auto sum = [&]
    {
      const auto stiffness =
          remembered(unit_stiffness, &mesh, may_recur && is_uniform,
                     [&]
                     {
                       return domain.space.integrals().stiffness(
                           mesh, is_uniform ? std::vector{1.} : sigma, domain.elements);
                     });
      return sum_of(add_up(terms, n), factors.stiffness * (is_uniform ? sigma[0] : 1), *stiffness);
    };
    problem.matrix =
        remembered(known, std::tuple(&mesh, sigma[0], terms), may_recur && is_uniform, sum);
  }

  void add_terms(const Contact &contact, LocalProblem &problem, std::vector<Term> &terms,
                 std::vector<Term> &mass_terms)
  {
    std::vector<std::pair<const SparseMatrix *, double>> parts;
    for (const auto &[part, factor] : {std::pair(&contact.capacitance, factors.capacitance),
                                       {&contact.conductance, contact.conductance_factor(factors)}})
      if (!parts.empty() && parts[0].first == part->matrix.get())
        parts[0].second += factor * part->factor / 2;
      else if (factor * part->factor != 0)
        parts.emplace_back(part->matrix.get(), factor * part->factor / 2);

    // A slot with no weight, at a junction that is closed and has no capacitance, needs no copy.
    std::vector<char> has_weight(contact.plus.size(), 0);
    for (const auto &part : parts)
      for (unsigned s = 0; s < has_weight.size(); ++s)
        if (has_entries(*part.first, s))
          has_weight[s] = 1;

    const auto row = [&](const GlobalIndex index, const std::int64_t cell)
    {
      if (index == no_unknown)
        return no_index;
      const auto [place, is_new] = row_of.try_emplace(index, problem.indices.size());
      if (is_new)
      {
        problem.indices.push_back(index);
        problem.regions.push_back(region_of(cell));
        problem.roles.push_back(Role::copy);
      }
      if (contact.kind == Contact::Kind::cleft)
        problem.roles[place->second] = Role::sheet;
      return place->second;
    };
    std::vector<std::array<unsigned, 2>> rows(has_weight.size(), {no_index, no_index});
    for (unsigned s = 0; s < rows.size(); ++s)
      if (has_weight[s] != 0)
        rows[s] = {row(contact.plus[s], contact.plus_cell),
                   row(contact.minus[s], contact.minus_cell)};
    for (const auto &[matrix, factor] : parts)
      terms.emplace_back(matrix, factor, rows);
    if (const double factor = factors.capacitance * contact.capacitance.factor / 2;
        with_mass && factor != 0)
      mass_terms.emplace_back(contact.capacitance.matrix.get(), factor, rows);
  }

  static bool has_entries(const SparseMatrix &matrix, const unsigned i)
  {
    return std::any_of(&matrix.values[matrix.row_start[i]],
                       matrix.values.data() + matrix.row_start[i + 1],
                       [](const double value) { return value != 0; });
  }

  static SparseMatrix add_up(const std::vector<Term> &terms, const unsigned n)
  {
    struct Side
    {
      const Term *term;
      unsigned slot;
      double factor;
    };
    std::vector<Side> sides;
    std::vector<unsigned> row_of_side;
    for (const Term &term : terms)
      for (unsigned s = 0; s < std::get<2>(term).size(); ++s)
        for (const unsigned side : {0, 1})
        {
          sides.push_back({&term, s, side == 0 ? std::get<1>(term) : -std::get<1>(term)});
          row_of_side.push_back(std::get<2>(term)[s][side]);
        }

    const IndexLists sides_in = IndexLists::places_of(row_of_side, n);
    std::size_t n_entries = 0;
    for (const Term &term : terms)
      n_entries += 4 * std::get<0>(term)->values.size();
    RowBuilder sum(n, n_entries);
    for (unsigned row = 0; row < n; sum.close_row(), ++row)
      for (const unsigned side : sides_in[row])
      {
        const auto &[term, s, factor] = sides[side];
        const SparseMatrix &matrix = *std::get<0>(*term);
        for (const unsigned other : {0, 1})
          for (unsigned k = matrix.row_start[s]; k < matrix.row_start[s + 1]; ++k)
            if (const unsigned column = std::get<2>(*term)[matrix.columns[k]][other];
                column != no_index && matrix.values[k] != 0)
              sum.add(column, (other == 0 ? factor : -factor) * matrix.values[k]);
      }
    SparseMatrix result = sum.take();
    result.columns.shrink_to_fit();
    result.values.shrink_to_fit();
    return result;
  }

  const Material &material;
  MatrixFactors factors;
  bool with_mass;
  std::map<const Space *, unsigned> n_users;
  std::map<const Space *, unsigned> n_served;
  bool may_recur = false; ///< Whether other subdomains have the present one's mesh.
  MatrixPool<SparseMatrix> pool;
  std::map<const ElementMesh *, std::shared_ptr<const SparseMatrix>> unit_stiffness;
  std::unordered_map<GlobalIndex, unsigned> row_of;
  std::map<std::tuple<const ElementMesh *, double, std::vector<Term>>,
           std::shared_ptr<const SparseMatrix>>
      known;
  std::map<std::pair<unsigned, std::vector<Term>>, std::shared_ptr<const SparseMatrix>>
      known_masses;
};

} // namespace

std::vector<LocalProblem>
assemble_local_problems(const Tissue &tissue, const MatrixFactors &factors, const bool with_mass)
{
  std::map<std::int64_t, std::vector<const Contact *>> contacts_of;
  for (const std::vector<Contact> *list :
       {&coupling_of(tissue).contacts, &coupling_of(tissue).received})
    for (const Contact &contact : *list)
    {
      contacts_of[contact.plus_id].push_back(&contact);
      contacts_of[contact.minus_id].push_back(&contact);
    }

  LocalAssembler assembler(tissue, factors, with_mass);
  for (const Subdomain &subdomain : tissue.subdomains())
  {
    // An order that depends neither on the ranks nor on the place in a lattice.
    std::vector<const Contact *> &own = contacts_of[subdomain.id()];
    std::sort(own.begin(), own.end(),
              [](const Contact *a, const Contact *b)
              {
                return std::tie(a->plus_id, a->minus_id, a->kind) <
                       std::tie(b->plus_id, b->minus_id, b->kind);
              });
    assembler.add(subdomain, own);
  }
  return std::move(assembler.problems);
}
} // namespace emi
