#include <gsf/io/table_file.h>
#include <gsf/jobs/inspiral/inspiral_run.h>

#include <pybind11/stl.h>

#include <utility>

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
          return long_call(py::none(),
                           [file](CallState &) { return Table{read_force_table(file)}; });
        }))
        .def_property_readonly("image",
                               [](const Table &self) { return py::bytes(self.table->image); })
        .def("drive",
             [](const Table &self, const Settings &settings, const py::object &progress) {
               return long_call(progress, [=](CallState &) {
                 return make_strain(settings, {self.table, settings.orbits.at(0),
                                               inspiral_options(settings), report_progress});
               });
             })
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

    /// A class that derives from it can have any source.
    void
    bind_waveform(py::module_ &module)
    {
      py::class_<Waveform>(module, "Waveform")
        .def_property_readonly("duration", &Waveform::duration)
        .def_property_readonly("size", &Waveform::size)
        .def("strain",
             [](const Waveform &self, const Array &times, const py::object &progress) {
               return long_array(progress,
                                 [self, times = numbers_of(times)] { return self.at(times); });
             })
        .def("mode",
             [](const Waveform &self, const int l, const int m, const Array &times,
                const py::object &progress) {
               return long_array(progress, [=, times = numbers_of(times)] {
                 return self.mode_at({l, m}, times);
               });
             })
        .def_property_readonly("modes",
                               [](const Waveform &self) {
                                 std::vector<std::pair<int, int>> modes;
                                 for (const auto &[l, m] : self.source->modes())
                                   modes.emplace_back(l, m);
                                 return modes;
                               })
        .def("seen_from",
             [](const Waveform &self, const double polar_angle, const double azimuth,
                const double polarisation_angle) {
               WaveformOptions options    = self.options;
               options.polar_angle        = polar_angle;
               options.azimuth            = azimuth;
               options.polarization_angle = polarisation_angle;
               return Waveform(self.source, options, self.n_threads);
             })
        .def("stretch", [](const Waveform &self, const bool is_late) {
          const Stretch stretch = long_call(py::none(), [self, is_late](CallState &) {
            return is_late ? self.late() : self.early();
          });
          return py::make_tuple(array_of(stretch.time), array_of(stretch.strain));
        });
    }

    void
    bind_run(py::module_ &module)
    {
      py::class_<Strain, Waveform>(module, "Inspiral")
        .def(py::init([](const JobResult &result) { return std::any_cast<Strain>(result.data); }))
        .def_property_readonly("final_phi",
                               [](const Strain &self) { return self.inspiral.end().phi; })
        .def_property_readonly(
          "table_image", [](const Strain &self) { return py::bytes(self.inspiral.table->image); })
        .def("points", [](const Strain &self, const Array &times, const py::object &progress) {
          return long_array(progress, [inspiral = self.inspiral, times = numbers_of(times)] {
            std::vector<double> rows;
            for (auto next = times.begin(); next != times.end();)
              {
                report_progress(double(next - times.begin()) / double(times.size()));
                const auto first =
                  std::exchange(next, std::ranges::next(next, 1 << 14, times.end()));
                for (const InspiralPoint &at : inspiral.at({first, next}))
                  rows.insert(rows.end(), {at.time, at.observer_time, at.p, at.e, at.chi, at.phi});
              }
            return rows;
          });
        });
    }
  } // namespace

  void
  bind_inspiral(py::module_ &module)
  {
    bind_waveform(module);
    bind_run(module);
    bind_table(module);
    module.def("tables_folder",
               [] { return py::bytes(built_in_table_file().parent_path().string()); });
  }
} // namespace gsf::python
