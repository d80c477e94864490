#pragma once

#include "base/aligned_vector.h"
#include "equations/compiler/graph.h"

namespace emi
{
/// Runs straight-line programs from a Graph on registers that each hold a block of nodes.
class RegisterMachine
{
public:
  using Program = std::vector<Instruction>;

  /// Pairs of a node, and the register that gets its value.
  using Assignments = std::vector<std::pair<unsigned, unsigned>>;

  /// Registers that follow each other, and keep their values between programs. Returns the first.
  unsigned reserve(unsigned n);

  /// Tells later programs that a register holds the value of a node.
  void bind(unsigned node, unsigned offset) { bound[node] = offset; }

  /// A new input of @p graph, with a register of its own.
  Term add_variable(Graph &graph)
  {
    const Term variable = graph.add_input();
    bind(graph.node_of(variable), reserve(1));
    return variable;
  }

  /// The register that holds a bound node.
  unsigned register_of(const unsigned node) const { return bound.at(node); }

  /// A program that first computes all nodes, and then writes them to the registers in turn.
  Program compile(const Graph &graph, const Assignments &node_to_register);

  /// Valid until the next reserve() or compile().
  double *operator[](const unsigned offset) { return &registers[offset]; }

  /// @p n is a multiple of eight.
  void run(const Program &program, const unsigned n)
  {
    kernels.run(program.data(), program.size(), n, registers.data());
  }

private:
  class Compiler;

  const EquationKernels &kernels = dispatch<EquationKernels>();
  AlignedVector<double> registers;
  std::map<unsigned, unsigned> bound;
  std::map<unsigned, unsigned> constants;
  std::vector<unsigned> spare; ///< Registers for intermediate values, shared by all programs.
};
} // namespace emi
