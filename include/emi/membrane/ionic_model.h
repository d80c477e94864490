#pragma once

#include <emi/base/field.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace emi
{
/// The membrane nodes that one ionic model covers, with one array for each variable.
struct MembranePatch
{
  std::size_t size = 0;                      ///< The number of nodes.
  const double *voltage = nullptr;           ///< v in mV.
  double *const *states = nullptr;           ///< In the order of IonicModel::states.
  const double *const *parameters = nullptr; ///< In the order of IonicModel::varying_parameters.
};

/// The ions that can move through the bath and the clefts.
enum class Ion
{
  sodium,
  potassium,
  calcium
};

/// Their number.
constexpr unsigned n_ions = 3;

/// How an ionic model takes part in the movement of one ion.
struct IonLink
{
  /// The varying parameter, if any, that is kept at the ion's concentration outside, in mM. Its
  /// field is the one that the bath starts with.
  std::optional<std::size_t> outside_parameter;

  /// The state, if any, whose rate is the ion's outward current, in the unit of the model's. It has
  /// no name, no other depends on it, and the run sets it back to zero as it likes.
  std::optional<std::size_t> charge_state;
};

/**
 * The ionic current I_ion(v, w), and the states w behind it.
 *
 * Plugins of `Registry<IonicModel>`, chosen by `Membrane/Model`; their constructor gets that
 * subsection. Most models are shorter and faster as an EquationModel.
 */
class IonicModel
{
public:
  virtual ~IonicModel() = default;

  /// Advances the states over @p step ms at a fixed voltage, to first order or better.
  virtual void advance(const MembranePatch &patch, double step) = 0;

  /// Writes the outward current at each node of @p patch into @p values.
  virtual void current(const MembranePatch &patch, double *values) = 0;

  /**
   * Both of the above, in a row. Override it if they can share work. A model whose states are
   * stiffly coupled to the voltage may step that with them, and write the step's mean current.
   */
  virtual void advance_then_current(const MembranePatch &patch, const double step, double *values)
  {
    advance(patch, step);
    current(patch, values);
  }

  /// For such a model: the longest step, in ms, for which advance() and current() are still right.
  virtual double longest_step_at_fixed_voltage() const { return Box::far; }

  /// For steps that adapt: a size below which a state's relative error does not matter.
  virtual double negligible_size(std::size_t /*state*/) const { return 1e-5; }

  /**
   * For steps that adapt, if the equations switch, as at a threshold of v: writes a number for each
   * node that changes whenever they do, and returns true. The moment of a switch is then found.
   */
  virtual bool mark_branches(const MembranePatch & /*patch*/, double * /*marks*/) { return false; }

  /**
   * For steps that adapt, if the equations depend on the time: for how many steps of @p tick ms
   * they have no pulse and no switch. Both the answer and its limit @p most are powers of two.
   */
  virtual std::uint64_t n_smooth_ticks(const MembranePatch & /*patch*/, double /*tick*/,
                                       const std::uint64_t most)
  {
    return most;
  }

  /// A state with its name and initial value.
  struct State
  {
    std::string name; ///< As the user writes it; empty for one that is not the user's to set.
    Field initial;    ///< The value at the start.
  };

  /// A quantity that follows from v and the states, such as one current. Users can record it.
  struct Variable
  {
    std::string name; ///< As the user writes it.
    std::string unit; ///< Empty if it has none.
  };

  /**
   * Writes one of the #variables at each node of @p patch into @p values. A run first calls it with
   * an empty patch, and takes an InputError for a refusal.
   */
  virtual void compute(std::size_t /*variable*/, const MembranePatch & /*patch*/,
                       double * /*values*/)
  {
  }

  std::vector<State> states;             ///< The states, in the order of their arrays.
  std::vector<Field> varying_parameters; ///< The fields to be sampled at the nodes.
  Field resting_potential = -85;         ///< v at the start, in mV.

  /// Whether the current is in µA/µF, and is yet to be multiplied by C_m, or in µA/cm².
  bool current_is_per_capacitance = true;

  /// The varying parameter, if any, that is kept at I_stim, in the unit of the current.
  std::optional<std::size_t> stimulus_parameter;

  /// The state, if any, that counts the run's time in ms.
  std::optional<std::size_t> time_state;

  /// The subsection that takes `Initial values`, if the model has one.
  std::string section;

  /// What the model has decided by itself. A run prints these sentences when it starts.
  std::vector<std::string> notes;

  /// What compute() gives. `I_ion` needs no entry.
  std::vector<Variable> variables;

  /// The units of those states that have one, by their names.
  std::map<std::string, std::string> state_units;

  /**
   * One for each Ion. A model without them is refused if the ions move. What its current has beside
   * theirs is shared among all ions, as they conduct.
   */
  std::optional<std::array<IonLink, n_ions>> ions;
};
} // namespace emi
