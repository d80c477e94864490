#pragma once

#include <emi/base/parameters.h>
#include <emi/membrane/ionic_model.h>
#include <emi/membrane/term.h>

#include <memory>

namespace emi
{
/**
 * An ionic model that is given by its equations. The constructor of a derived class writes them
 * down once, in mV and ms:
 * @code
 * const Term v = voltage(), w = state("w", 0);
 * set_rate(w, parameter("k", 0.01, "1/ms", "The rate of recovery.") * (v + 85 - w));
 * set_current(0.3 * (v + 85) + w);
 * @endcode
 * They are compiled to vector code when the run starts. A state whose rate is linear in itself
 * is a gate, and takes Rush–Larsen steps, unless it is part of a chain. The others take forward
 * Euler steps, or implicit ones where they are stiff. Functions of the voltage alone come from
 * tables, and their removable singularities are found and avoided. A state with a constant rate is
 * a clock, and steps that adapt pass over nothing that depends on it.
 */
class EquationModel : public IonicModel
{
public:
  ~EquationModel() override;

  void advance(const MembranePatch &patch, double step) final;
  void current(const MembranePatch &patch, double *values) final;
  void advance_then_current(const MembranePatch &patch, double step, double *values) final;
  double longest_step_at_fixed_voltage() const final;
  double negligible_size(std::size_t state) const override;
  bool mark_branches(const MembranePatch &patch, double *marks) override;
  std::uint64_t n_smooth_ticks(const MembranePatch &patch, double tick,
                               std::uint64_t most) override;
  void compute(std::size_t variable, const MembranePatch &patch, double *values) override;

  /**
   * At one node, without tables: the rate of each state, and then the current.
   *
   * @param voltage v in mV.
   * @param state_values In the order of #states.
   * @param parameter_values In the order of #varying_parameters. Missing ones are zero.
   */
  std::vector<double> derivatives(double voltage, const std::vector<double> &state_values,
                                  const std::vector<double> &parameter_values = {}) const;

  /// Whether a state takes Rush–Larsen steps.
  bool is_gate(unsigned state) const;

  /// The membrane voltage in mV.
  Term voltage() const;

  /// I_stim in the unit of the current, for a model that counts it in an ion's balance.
  Term stimulus();

  /**
   * A constant that the user may set in the model's subsection, also as an expression of the
   * place and the time.
   *
   * @param name The entry's name.
   * @param value The default, which an expression knows as `default`.
   * @param unit That of the value; empty for none.
   * @param doc A sentence for the list of parameters.
   * @param range The values that are accepted.
   */
  Term parameter(const std::string &name, double value, const std::string &unit,
                 const std::string &doc, const Range &range = Range::any());

  /// A state whose start the user may set in the subsection `Initial values`.
  Term state(const std::string &name, double initial);

  /// Sets the derivative of a state, per ms.
  void set_rate(const Term &state, const Term &rate);

  /// Sets the outward current, in µA/µF unless #current_is_per_capacitance is false.
  void set_current(const Term &current);

  /**
   * The concentration of an @p ion outside the cell, in mM. It is @p start unless the ions move,
   * and then follows the bath or the cleft, which start with that.
   */
  Term outside(Ion ion, const Field &start);

  /**
   * Says which part of the outward current an @p ion carries. It may hold −stimulus(). A model that
   * never calls this is refused if the ions move; one whose current has no ions passes a zero.
   */
  void set_current_of(Ion ion, const Term &current);

  /// Lets users record @p term under a @p name. It costs nothing unless they do.
  void add_variable(const std::string &name, const std::string &unit, const Term &term);

protected:
  /// The model's entries stand in the subsection @p name of @p membrane.
  EquationModel(const Parameters &membrane, const std::string &name);

  /// A term for a field that the model has read itself.
  Term term_for(const Field &field);

  /// A state whose initial value the model has read itself.
  Term add_state(const std::string &name, const Field &initial);

  /// A variable whose term is made only if it is recorded. It may add no state or parameter.
  void add_variable(const Variable &variable, std::function<Term()> make_term);

  /// The model's own subsection.
  Parameters parameters;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace emi
