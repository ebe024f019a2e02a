#include <gsf/io/output/output_directory.h>
#include <gsf/io/table_file.h>
#include <gsf/jobs/inspiral/inspiral_run.h>

#include <pybind11/stl.h>

#include "arrays.h"
#include "bindings.h"
#include "long_call.h"

namespace gsf::python
{
  namespace
  {
    using Array = py::object;

    /// A long call that gives numbers, as a flat array.
    template <typename Work>
    auto
    long_array(const py::object &progress, Work work)
    {
      return array_of(
        long_call(progress, [work = std::move(work)](CallState &) { return work(); }));
    }

    struct Table
    {
      std::shared_ptr<const ForceTable> table;
    };

    /// Binds row(table, p, e, chi) for three arrays of one length. The rows follow each other.
    template <typename Row>
    auto
    for_each_orbit(const Row &row)
    {
      return [row](const Table &self, const Array &p, const Array &e, const Array &chi) {
        return long_array(py::none(), [row, table = self.table, p = numbers_of(p),
                                       e = numbers_of(e), chi = numbers_of(chi)] {
          std::vector<double> rows;
          for (std::size_t k = 0; k < p.size(); ++k)
            {
              throw_if_interrupted();
              std::ranges::copy(row(*table, p[k], e.at(k), chi.at(k)), std::back_inserter(rows));
            }
          return rows;
        });
      };
    }

    void
    bind_table(py::module_ &module)
    {
      using T = const ForceTable &;
      py::class_<Table>(module, "ForceTable")
        .def(py::init([](const std::string &file) {
          const std::scoped_lock lock(hdf5_mutex);
          return Table{read_force_table(file)};
        }))
        .def_property_readonly("errors", [](const Table &self) { return self.table->errors; })
        .def_property_readonly("region",
                               [](const Table &self) {
                                 const TableRegion &region = self.table->region;
                                 return std::tuple(region.separatrix_distance, region.largest_p,
                                                   region.largest_e);
                               })
        .def("force",
             for_each_orbit([](T t, double p, double e, double chi) { return t.force(p, e, chi); }))
        .def("flux", for_each_orbit([](T t, double p, double e, double) { return t.flux(p, e); }))
        .def("redshift", for_each_orbit([](T t, double p, double e, double) {
               return std::array{t.redshift(p, e)};
             }))
        .def("rates", for_each_orbit([](T t, double p, double e, double) {
               const auto rates = t.rates(p, e);
               return std::array{rates.at("energy"), rates.at("angular_momentum"),
                                 rates.at("semi_latus_rectum"), rates.at("eccentricity")};
             }));
    }

    struct Run
    {
      std::string                   summary;
      std::shared_ptr<const Strain> strain;
      double                        longest_resolving_interval = 0;
    };

    Run
    run_inspiral(const Settings &settings, const bool writes, const bool replace, CallState &state)
    {
      const auto stage = [&](const char *name) {
        return [&state, name](const double fraction) { state.publish({name, fraction, -1}); };
      };
      // The built-in table is read only once, so that its inspirals can run side by side.
      std::unique_lock reading(hdf5_mutex);
      table_for_inspiral(settings);
      if (settings.inspiral.table.empty())
        reading.unlock();
      const Inspiral inspiral = make_inspiral(settings, stage("Integrating"));
      reading                 = {};
      if (writes)
        {
          const OutputDirectory  directory(settings, replace);
          const std::scoped_lock lock(hdf5_mutex);
          write_inspiral(settings, inspiral, stage("Writing the waveform"));
        }
      return {inspiral_summary_json(settings, inspiral),
              std::make_shared<Strain>(inspiral, settings.waveform),
              longest_resolving_interval(inspiral, settings.waveform)};
    }

    /// Calls piece(first, count) over @p size items, so that progress shows and Ctrl-C is seen.
    template <typename Piece>
    auto
    in_pieces(const std::size_t size, const Piece &piece)
    {
      constexpr std::size_t piece_size = 1 << 14;
      decltype(piece(0, 0)) whole;
      for (std::size_t first = 0; first < size; first += piece_size)
        {
          report_progress(double(first) / double(size));
          std::ranges::copy(piece(first, std::min(piece_size, size - first)),
                            std::back_inserter(whole));
        }
      return whole;
    }

    std::vector<double>
    part_of(const std::vector<double> &all, const std::size_t first, const std::size_t count)
    {
      return {all.data() + first, all.data() + first + count};
    }

    void
    bind_run(py::module_ &module)
    {
      py::class_<Run>(module, "Inspiral")
        .def(py::init([](const Settings &settings, const bool writes, const bool replace,
                         const py::object &progress) {
          return long_call(progress, [=](CallState &state) {
            return run_inspiral(settings, writes, replace, state);
          });
        }))
        .def_readonly("summary", &Run::summary)
        .def_readonly("longest_resolving_interval", &Run::longest_resolving_interval)
        .def_property_readonly("duration", [](const Run &run) { return run.strain->duration(); })
        .def_property_readonly("n_samples", [](const Run &run) { return run.strain->size(); })
        .def(
          "points",
          [](const Run &run, const Array &times, const py::object &progress) {
            return long_array(progress, [strain = run.strain, times = numbers_of(times)] {
              return in_pieces(times.size(), [&](const std::size_t first, const std::size_t count) {
                std::vector<double> rows;
                for (const InspiralPoint &at : strain->inspiral.at(part_of(times, first, count)))
                  rows.insert(rows.end(), {at.time, at.observer_time, at.p, at.e, at.chi, at.phi});
                return rows;
              });
            });
          })
        .def("strain",
             [](const Run &run, const Array &times, const py::object &progress) {
               return long_array(progress, [strain = run.strain, times = numbers_of(times)] {
                 return in_pieces(times.size(),
                                  [&](const std::size_t first, const std::size_t count) {
                                    return strain->at(part_of(times, first, count));
                                  });
               });
             })
        .def("stretch", [](const Run &run, const bool is_late) {
          const Stretch stretch =
            long_call(py::none(), [strain = run.strain, is_late](CallState &) {
              return is_late ? strain->late() : strain->early();
            });
          return py::make_tuple(array_of(stretch.time), array_of(stretch.strain));
        });
    }
  } // namespace

  void
  bind_inspiral(py::module_ &module)
  {
    bind_table(module);
    bind_run(module);
  }
} // namespace gsf::python
