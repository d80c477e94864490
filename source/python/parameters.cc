#include "calls.h"

#include <emi/geometry/arrays.h>

namespace emi::python
{
namespace
{
/// The dimension, the number of corners, and the nodes.
using BlockOfElements = std::tuple<unsigned, unsigned, py::buffer>;

void attach_mesh(Parameters &parameters, const std::string &entry, const py::buffer &coordinates,
                 const std::vector<BlockOfElements> &blocks,
                 const std::map<std::string, py::buffer> &arrays, const std::string &tag_array,
                 const std::map<std::string, std::int64_t> &names, const bool is_curved)
{
  MeshArrays mesh{{}, {}, {}, tag_array, names, is_curved};
  const std::vector<double> values = to_vector<double>(coordinates);
  for (std::size_t k = 0; k + 2 < values.size(); k += 3)
    mesh.points.emplace_back(values[k], values[k + 1], values[k + 2]);
  for (const auto &[dimension, n_corners, nodes] : blocks)
    mesh.blocks.push_back({dimension, n_corners, to_vector<std::int64_t>(nodes)});
  for (const auto &[name, array] : arrays)
    mesh.arrays[name] = to_vector<double>(array);
  parameters.attach(entry, std::move(mesh));
}

/// Reads through a copy, so that the entry is not declared.
Parameters holder_of(const Parameters &root, const std::vector<std::string> &sections)
{
  Parameters holder = root.with({});
  for (const std::string &name : sections)
    holder = holder.subsection(name);
  return holder;
}
} // namespace

void define_parameters(py::module_ &module)
{
  using Names = std::vector<std::string>;
  py::class_<Parameters>(module, "Parameters")
      .def(py::init<>())
      .def_static("from_file", [](const std::string &file) { return Parameters::from_file(file); })
      .def("overridden", &Parameters::with)
      .def("attach_numbers",
           [](Parameters &parameters, const std::string &entry, const py::buffer &values)
           { parameters.attach(entry, to_vector<double>(values)); })
      .def("attach_labels",
           [](Parameters &parameters, const std::string &entry, const std::array<unsigned, 3> &size,
              const py::buffer &labels) {
             parameters.attach(entry, LabelArray{size, to_vector<double>(labels)});
           })
      .def("attach_mesh", attach_mesh)
      .def("is_set", [](const Parameters &root, const Names &sections, const std::string &name)
           { return holder_of(root, sections).is_set(name); })
      .def("text", [](const Parameters &root, const Names &sections, const std::string &name)
           { return py::bytes(holder_of(root, sections).text(name, "", "")); })
      .def("probe_names",
           [](const Parameters &root)
           {
             Names names;
             for (const auto &[name, point] :
                  holder_of(root, {"Output"}).named_points("Probes", ""))
               names.push_back(name);
             return names;
           });
}
} // namespace emi::python
