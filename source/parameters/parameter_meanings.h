#pragma once

#include <emi/base/parameters.h>

namespace emi
{
/// What the entries of a run stand for, so that a resumed run can tell whether they have changed.
struct ParameterMeanings
{
  /// An entry in use.
  struct Value
  {
    std::string name;    ///< `Section/Entry`.
    std::string text;    ///< As the user wrote it.
    std::string meaning; ///< Equal for texts that mean the same, such as `4` and `0.4 S/m`.
    bool is_default;     ///< Whether the text is that of the default.
    std::string unit;    ///< Of the meaning; empty for none.
    std::vector<std::string> files; ///< Those that it names, if it is a path or a list of them.
    std::string digest;             ///< Of what was read from them, if the reader has given one.
  };

  static std::vector<Value> of(const Parameters &parameters);

  /// If the @p entry of @p heir is `same`, that subsection takes from @p source all that it does
  /// not set itself, and this entry too. Returns whether it is.
  static bool inherit_if_same(const Parameters &heir, const Parameters &source,
                              const std::string &entry);

  /// Gives printed parameters the data from memory that they could only mention.
  static void lend_data(const Parameters &lender, const Parameters &borrower);

  /// The top of the file that a subsection lies in.
  static Parameters root_of(const Parameters &parameters);

  /// What the user has written for an entry that has not been read. Empty if nothing.
  static std::string peek(const Parameters &parameters, const std::string &name);

  /// Gives an entry that has not been read another default than its reader will ask for.
  static void move_default(const Parameters &parameters, const std::string &name,
                           const std::string &text);

  /// Says what the file that an entry names has held. That is its meaning too.
  static void set_digest(const Parameters &parameters, const std::string &name,
                         const std::string &digest);

  /// Says what an entry that was read stands for.
  static void set(const Parameters &parameters, const std::string &name,
                  const std::string &meaning);
};
} // namespace emi
