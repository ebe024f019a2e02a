#include "io/hdf5/hdf5_arrays.h"
#include "io/table_json.h"

#include <gsf/io/input/parameters.h>
#include <gsf/io/output/output_directory.h>
#include <gsf/io/table_file.h>
#include <gsf/jobs/inspiral/inspiral_run.h>

namespace gsf
{
  namespace
  {
    /// The samples of the waveform that are in memory at one time.
    constexpr std::size_t piece_size = 1 << 16;

    /// What @p body returns. Its refusal gets the place at which the first of @p keys was set.
    template <typename Body>
    auto
    located(const Settings &settings, std::initializer_list<const char *> keys, const Body &body)
    {
      try
        {
          return body();
        }
      catch (const InputError &error)
        {
          throw settings.error(keys, error.what());
        }
    }

    const std::initializer_list<const char *> orbit_keys{
      "Orbit/Radius", "Orbit/Semi-latus rectum", "Orbit/Periastron",
      "Orbit/Energy", "Orbit/Speed at infinity", "Orbit/List"};

    /// time, h_plus and h_cross, in a group of their own.
    class WaveformWriter
    {
    public:
      WaveformWriter(const Hdf5Group &root, const std::string &name, const std::size_t length)
        : group(root, name)
        , time(group, "time", length)
        , plus(group, "h_plus", length)
        , cross(group, "h_cross", length)
      {
      }

      void
      append(const Stretch &stretch)
      {
        std::vector<double> h_plus, h_cross;
        for (const Complex &h : stretch.strain)
          {
            if (!std::isfinite(h.real() + h.imag()))
              throw std::runtime_error("The waveform is not finite.");
            h_plus.push_back(h.real());
            h_cross.push_back(-h.imag());
          }
        time.append(stretch.time);
        plus.append(h_plus);
        cross.append(h_cross);
      }

    private:
      const Hdf5Group group;
      Hdf5Column      time, plus, cross;
    };

    constexpr std::array<std::pair<const char *, double InspiralPoint::*>, 6> point_members{
      {{"time", &InspiralPoint::time},
       {"observer_time", &InspiralPoint::observer_time},
       {"semi_latus_rectum", &InspiralPoint::p},
       {"eccentricity", &InspiralPoint::e},
       {"chi", &InspiralPoint::chi},
       {"phi", &InspiralPoint::phi}}};

    void
    write_trajectory(const Hdf5Group &root, const Inspiral &inspiral)
    {
      const auto      points = inspiral.trajectory(inspiral.options.n_trajectory_samples);
      const Hdf5Group group(root, "trajectory");
      for (const auto &[name, member] : point_members)
        {
          std::vector<double> values(points.size());
          std::ranges::transform(points, values.begin(), member);
          group.dataset(name, values);
        }
    }

    void
    check_space(const Settings &settings, const Strain &strain)
    {
      std::error_code unknown;
      const double    needed = 3. * sizeof(double) * double(strain.size()),
                   available =
                     double(std::filesystem::space(settings.directory, unknown).available);
      if (!unknown && needed > available)
        throw settings.error({"Waveform/Sampling interval"},
                             "The waveform's " + to_text(double(strain.size()), 3) +
                               " samples need " + to_text(needed / 1e9, 3) +
                               " GB, and the disk has " + to_text(available / 1e9, 3) +
                               ". Lengthen the interval, or shorten the 'Duration'.");
    }
  } // namespace

  std::shared_ptr<const ForceTable>
  table_for_inspiral(const Settings &settings)
  {
    auto table = located(settings, {"Inspiral/Table"},
                         [&] { return read_force_table(settings.inspiral.table); });
    // An orbit that was given in another way has zero elements if it has none, or does not exist.
    if (settings.orbits.at(0).p == 0 && !settings.make_worldline()->is_periodic())
      throw settings.error(orbit_keys,
                           "An inspiral needs a bound orbit. " + table->region.advice());
    located(settings, orbit_keys, [&] { table->region.require(settings.orbits[0]); });
    return table;
  }

  Inspiral
  make_inspiral(const Settings &settings, const std::function<void(double)> &progress)
  {
    const auto table = table_for_inspiral(settings);
    return located(settings, {"Inspiral/Mass ratio"}, [&] {
      return Inspiral(table, settings.orbits[0], settings.inspiral, progress);
    });
  }

  std::string
  inspiral_summary_json(const Settings &settings, const Inspiral &inspiral)
  {
    Json::Members members{{"mass_ratio", inspiral.options.mass_ratio.value_or(0)},
                          {"equations", settings.values.at("Inspiral/Equations")},
                          {"self_force", inspiral.options.self_force},
                          {"ended_by", inspiral.reaches_separatrix() ? "separatrix" : "duration"}};
    for (const auto &[name, member] : point_members)
      members.emplace_back(name, inspiral.end().*member);
    members.emplace_back("phase_error", inspiral.phase_error());
    if (const auto handover = inspiral.handover())
      members.emplace_back("handover_time", handover->time);

    return summary_text(
      {{"converged", true},
       {"monopole", settings.values.at("Method/Monopole")},
       {"orbit", Json::Members{{"kind", inspiral.start.e > 0 ? "eccentric" : "circular"},
                               {"semi_latus_rectum", inspiral.start.p},
                               {"eccentricity", inspiral.start.e}}},
       {"inspiral", members},
       {"table", table_json(*inspiral.table, settings.values.at("Inspiral/Table"))}});
  }

  std::string
  inspiral_summary_table(const Inspiral &inspiral)
  {
    const InspiralPoint &end = inspiral.end();
    return std::string(inspiral.reaches_separatrix() ? "At the table's edge near the separatrix"
                                                     : "At the end of the duration") +
           ", after " + to_text(end.phi / (2 * pi), 6) +
           " turns:\n  t   = " + to_text(end.time, 11) + "\n  p   = " + to_text(end.p, 8) +
           "\n  e   = " + to_text(end.e, 7) + "\n  phi = " + to_text(end.phi, 11) +
           (inspiral.options.self_force ? " +- " + to_text(inspiral.phase_error(), 2) +
                                            " from the table\nThe second-order dissipative force "
                                            "is left out; it can move phi "
                                            "by radians.\n"
                                        : "\n");
  }

  void
  write_inspiral(const Settings                    &settings,
                 const Inspiral                    &inspiral,
                 const std::function<void(double)> &progress)
  {
    const std::string summary = inspiral_summary_json(settings, inspiral);
    const Strain      strain(inspiral, settings.waveform);
    create_directories(settings.directory);
    check_space(settings, strain);

    write_hdf5_file(settings.directory / "inspiral.h5", [&](const Hdf5Group &root) {
      write_heading(root, parameter_file_text(settings.values));
      root.attribute("mass_ratio", inspiral.options.mass_ratio.value_or(0));
      root.attribute("time_unit", std::string(settings.waveform.mass ? "s" : "M"));
      root.attribute("strain_unit", std::string(settings.waveform.mass ? "strain" : "M/r"));
      write_trajectory(root, inspiral);
      for (const auto &[name, stretch] :
           {std::pair("early", strain.early()), std::pair("late", strain.late())})
        WaveformWriter(root, name, stretch.time.size()).append(stretch);

      const std::size_t n_samples = strain.size();
      if (n_samples == 0)
        return;
      WaveformWriter whole(root, "waveform", n_samples);
      for (std::size_t first = 0; first < n_samples; first += piece_size)
        {
          whole.append(strain.samples(first, piece_size));
          if (progress)
            progress(std::min(1., double(first + piece_size) / double(n_samples)));
        }
    });
    write_summary(settings, summary);
  }
} // namespace gsf
