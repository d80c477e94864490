#include <emi/base/registry.h>
#include <emi/membrane/junction_model.h>

namespace emi
{
namespace
{
/// A resistor, which is always open.
class LinearJunction final : public JunctionModel
{
public:
  explicit LinearJunction(const Parameters &junctions) : JunctionModel(junctions, "Linear") {}
};

const bool has_linear = Registry<JunctionModel>::add<LinearJunction>("linear");
} // namespace
} // namespace emi
