#include "calls.h"

#include <emi/studies/studies.h>

namespace emi::python
{
namespace
{
/// What a simulation or a study is started with.
struct Job
{
  Job(Parameters parameters, const Ranks &ranks, const std::string &title, const bool resume,
      const bool overwrite, const bool prints)
      : listener(prints),
        parameters(std::move(parameters)),
        options(listener.options(title, resume, overwrite)),
        comm(ranks.comm)
  {
  }

  Job(const Job &) = delete;
  Job &operator=(const Job &) = delete;

  ~Job()
  {
    discard([doomed = simulation.release()] { delete doomed; });
  }

  /// For a member that returns no status.
  template <typename Work>
  void use(const Work &work)
  {
    listener.call(
        [&]
        {
          work(existing());
          return Status::done;
        });
  }

  template <typename Question>
  auto ask(const Question &question)
  {
    decltype(question(existing())) answer{};
    use([&](const Simulation &own) { answer = question(own); });
    return answer;
  }

  Simulation &existing()
  {
    if (!simulation)
      simulation = std::make_unique<Simulation>(parameters.with({}), comm, options);
    return *simulation;
  }

  StudyBase base(const std::string &kind) const
  {
    return {parameters, options, kind == "single cell", kind == "homogenise", comm};
  }

  Listener listener;
  Parameters parameters;
  Simulation::Options options;
  MPI_Comm comm;
  std::unique_ptr<Simulation> simulation;
};

/// Binds a function of the view that gives numbers.
template <typename Reader>
auto array_from(const Reader &read)
{
  return [read](Job &job)
  { return to_bytes(job.ask([&](const Simulation &own) { return read(own.view()); })); };
}

/// In rows of: the number, the tag, and the centre.
std::vector<double> describe_cells(const RunView &run)
{
  std::vector<double> rows;
  for (const CellOutline &cell : run.cells())
    rows.insert(rows.end(), {static_cast<double>(cell.number), static_cast<double>(cell.tag),
                             cell.centre[0], cell.centre[1], cell.centre[2]});
  return rows;
}

/// In rows of: the cell, the position, and the area in µm^(dim − 1).
std::vector<double> describe_nodes(const RunView &run)
{
  const double unit = std::pow(cm_per_um, run.dimension() - 1);
  std::vector<double> rows;
  for (std::size_t i = 0; i < run.membrane_nodes().size(); ++i)
  {
    const Place &node = run.membrane_nodes()[i];
    rows.insert(rows.end(), {static_cast<double>(node.cell), node.position[0], node.position[1],
                             node.position[2], run.node_areas()[i] / unit});
  }
  return rows;
}

void define_steps(py::class_<Job> &type)
{
  type.def("start", [](Job &job) { job.listener.call([&] { return job.existing().start(); }); })
      .def("look_at", [](Job &job, const double time)
           { job.listener.call([&] { return job.existing().look_at(time); }); })
      .def("finish", [](Job &job) { job.use([](Simulation &own) { own.finish(); }); })
      .def("write_checkpoint",
           [](Job &job) { job.use([](Simulation &own) { own.write_checkpoint(); }); })
      .def("change", [](Job &job, const Parameters &changed)
           { job.use([&](Simulation &own) { own.change(changed.with({})); }); })
      .def("set_state",
           [](Job &job, const std::optional<std::string> &name, const py::buffer &buffer)
           {
             const std::vector<double> values = to_vector<double>(buffer);
             job.use([&](Simulation &own)
                     { name ? own.set_state(*name, values) : own.set_voltage(values); });
           });
}

void define_views(py::class_<Job> &type)
{
  type.def("times",
           [](Job &job)
           {
             return job.ask(
                 [](const Simulation &own)
                 { return std::pair(own.view().step().time(), own.view().step().end_time); });
           })
      .def("has_ended", [](Job &job) { return job.ask(std::mem_fn(&Simulation::has_ended)); })
      .def("measure", [](Job &job, const std::string &name)
           { return job.ask([&](const Simulation &own) { return own.measure(name); }); })
      .def("cells", array_from(describe_cells))
      .def("nodes", array_from(describe_nodes))
      .def("voltage", array_from([](const RunView &run) { return run.voltage(); }))
      .def("cell_voltage", array_from([](const RunView &run) { return run.cell_voltages(); }))
      .def("ions", [](Job &job)
           { return job.ask([](const Simulation &own) { return own.view().ions(); }); })
      .def("concentration",
           [](Job &job, const unsigned ion) {
             return array_from([&](const RunView &run)
                               { return run.concentration_at_membrane(ion); })(job);
           })
      .def("state", [](Job &job, const std::string &name)
           { return array_from([&](const RunView &run) { return run.state(name); })(job); });
}

void define_whole_jobs(py::class_<Job> &type)
{
  using Lists = std::vector<std::string>;
  type.def("run_single_cell",
           [](Job &job) { job.use([](Simulation &own) { own.run_single_cell(); }); })
      .def("homogenise", [](Job &job) { job.use([](Simulation &own) { own.homogenise(); }); })
      .def("sweep", [](Job &job, const std::string &kind, const Lists &lists)
           { job.listener.call([&] { return run_sweep(job.base(kind), lists); }); })
      .def("search",
           [](Job &job, const std::string &kind, const std::array<std::string, 3> &goal,
              const Lists &lists)
           {
             job.listener.call(
                 [&] {
                   return run_search(job.base(kind), {goal[0], goal[1], goal[2]}, lists);
                 });
           })
      .def("check_accuracy",
           [](Job &job) { job.listener.call([&] { return check_accuracy(job.base("")); }); });
}
} // namespace

void define_runs(py::module_ &module)
{
  py::class_<Job> type(module, "Job");
  type.def(py::init<Parameters, const Ranks &, const std::string &, bool, bool, bool>())
      .def("take_warnings", [](Job &job) { return job.listener.take_warnings(); });
  define_steps(type);
  define_views(type);
  define_whole_jobs(type);
}
} // namespace emi::python
