#pragma once

#include "equations/compiler/operation.h"

#include <emi/membrane/term.h>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

namespace emi
{
/// The expressions of a model. Equal ones are stored once, and operands come before their uses.
class Graph
{
public:
  struct Node
  {
    Operation operation;
    unsigned n_operands;
    std::array<unsigned, 3> operands;
    double value; ///< Of a constant; the number of an input.
  };

  Graph() = default;
  Graph(const Graph &) = delete;
  Graph &operator=(const Graph &) = delete;

  /// A new variable. Inputs are numbered from zero.
  Term add_input();

  /// Applies an operation, and simplifies what it can.
  static Term make(Operation operation, const std::vector<Term> &operands);

  static std::optional<double> as_number(const Term &term)
  {
    return term.graph == nullptr ? std::optional(term.number) : std::nullopt;
  }

  /// The graph of a term that is no number.
  static Graph &of(const Term &term) { return *term.graph; }

  /// The node of a term. A number gets one here.
  unsigned node_of(const Term &term);
  Term term(unsigned node);

  unsigned size() const { return nodes.size(); }
  unsigned n_inputs() const { return input_count; }
  std::size_t input_number(const Term &input) const
  {
    return static_cast<std::size_t>(nodes[input.node].value);
  }
  Node operator[](const unsigned node) const { return nodes[node]; }

  /// The nodes that @p roots need, ascending. The search stops at nodes flagged in @p known.
  std::vector<unsigned> needed_by(const std::vector<unsigned> &roots,
                                  const std::vector<char> &known = {}) const;

  /// Flags the nodes that depend on any of @p sources.
  std::vector<char> dependents_of(const std::vector<unsigned> &sources) const;

  /// Flags the nodes that hold a costly function, or depend on one.
  std::vector<char> costly_nodes() const;

  /// Marks, among the present nodes, those that an operation which jumps depends on.
  void mark_decisive_nodes();

  /// Whether a node is marked. It must then be rounded exactly as it is written.
  bool is_decisive(const unsigned node) const
  {
    return node < decisive.size() && decisive[node] != 0;
  }

  /// Evaluates @p needed, an ascending list of nodes, into @p values.
  void evaluate(const std::vector<unsigned> &needed, const std::vector<double> &inputs,
                std::vector<double> &values) const;

private:
  unsigned intern(const Node &node);

  std::vector<Node> nodes;
  std::map<std::tuple<Operation, std::array<unsigned, 3>, std::uint64_t>, unsigned> known_nodes;
  unsigned input_count = 0;
  std::vector<char> decisive;
};

inline Term floor(const Term &a)
{
  return Graph::make(Operation::floor, {a});
}
} // namespace emi
