#include "io/table_json.h"

#include <gsf/io/files.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/output/output_directory.h>
#include <gsf/io/output/waveform_file.h>
#include <gsf/io/table_file.h>
#include <gsf/jobs/inspiral/inspiral_run.h>

namespace gsf
{
  namespace
  {
    /// In radians. It stands for a measured 0.1, which changes the strain by a fifth.
    constexpr double large_averaging_error = 0.2;

    constexpr std::array<std::pair<const char *, double InspiralPoint::*>, 6> point_members{
      {{"time", &InspiralPoint::time},
       {"observer_time", &InspiralPoint::observer_time},
       {"semi_latus_rectum", &InspiralPoint::p},
       {"eccentricity", &InspiralPoint::e},
       {"chi", &InspiralPoint::chi},
       {"phi", &InspiralPoint::phi}}};

    double
    turns(const Inspiral &inspiral)
    {
      return (inspiral.end().phi - inspiral.options.azimuthal_phase) / (2 * pi);
    }
  } // namespace

  InspiralReport::InspiralReport(const Settings &settings, const Inspiral &inspiral)
    : settings(settings)
    , strain(make_strain(settings, inspiral))
    , phase_error(inspiral.phase_error())
    , averaging_error(inspiral.averaging_error())
    , aliasing(strain.size() > 0 ? strain.aliasing() : Waveform::Aliasing())
  {
  }

  std::string
  InspiralReport::summary() const
  {
    const Inspiral &inspiral = strain.inspiral;
    Json::Members   members{{"mass_ratio", inspiral.options.mass_ratio.value_or(0)},
                          {"equations", settings.values.at("Inspiral/Equations")},
                          {"self_force", inspiral.options.self_force},
                          {"ended_by", inspiral.reaches_separatrix() ? "separatrix" : "duration"}};
    for (const auto &[name, member] : point_members)
      members.emplace_back(name, inspiral.end().*member);
    members.insert(members.end(),
                   {{"phase_error", phase_error}, {"averaging_error", averaging_error}});
    if (const auto handover = inspiral.handover())
      members.emplace_back("handover_time", handover->time);
    if (strain.options.mass)
      members.emplace_back("observer_time_in_seconds", strain.duration());
    if (strain.size() > 0)
      members.emplace_back("aliased_power", aliasing.share);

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
  InspiralReport::text() const
  {
    const Inspiral      &inspiral = strain.inspiral;
    const InspiralPoint &end      = inspiral.end();
    std::string text = inspiral.reaches_separatrix() ? "At the table's edge near the separatrix"
                                                     : "At the end of the duration";
    text += ", after " + to_text(turns(inspiral), 6) + " turns.\nThe observer's time is " +
            time_text(end.observer_time, strain.options, 8) +
            ", and\n  t   = " + to_text(end.time, 11) + "\n  p   = " + to_text(end.p, 8) +
            "\n  e   = " + to_text(end.e, 7) + "\n  phi = " + to_text(end.phi, 11);
    if (!inspiral.options.self_force)
      return text + "\n";
    return text + " +- " + to_text(phase_error, 2) + " from the table" +
           (averaging_error > 0 ? " +- " + to_text(averaging_error, 2) + " from averaging" : "") +
           "\nThe second-order dissipative force is left out; it can move phi by radians.\n";
  }

  std::vector<std::string>
  InspiralReport::warnings() const
  {
    std::vector<std::string> sentences;
    if (averaging_error > std::max(large_averaging_error, phase_error))
      sentences.push_back("Averaging may move phi by " + to_text(averaging_error, 2) +
                          " rad at this mass ratio. 'Equations = osculating' has no such error.");
    if (strain.inspiral.reaches_separatrix() && turns(strain.inspiral) < 1)
      sentences.emplace_back(
        "The orbit starts so near the table's edge that it makes no whole turn.");
    if (const auto sentence = aliasing_warning(aliasing, strain.options))
      sentences.push_back(*sentence);
    return sentences;
  }

  void
  InspiralReport::write_trajectory(const Hdf5Group &root) const
  {
    const auto points = strain.inspiral.trajectory(strain.inspiral.options.n_trajectory_samples);
    const Hdf5Group group(root, "trajectory");
    for (const auto &[name, member] : point_members)
      {
        std::vector<double> values(points.size());
        std::ranges::transform(points, values.begin(), member);
        group.dataset(name, values);
      }
  }

  void
  InspiralReport::write_table() const
  {
    // With its table, the folder can give the strain at any time, whatever becomes of the original.
    const ForceTable &table = *strain.inspiral.table;
    if (const auto copy = settings.directory / "force_table.h5"; table.image.empty())
      write_force_table(copy, table, {});
    else
      write_file(copy, table.image);
  }

  void
  InspiralReport::write(const std::function<void(double)> &progress) const
  {
    const std::string json = summary();
    require_disk_space(settings, strain.size());
    create_directories(settings.directory);
    write_hdf5_file(settings.directory / "inspiral.h5", [&](const Hdf5Group &root) {
      write_heading(root, parameter_file_text(settings.values));
      root.attribute("mass_ratio", strain.inspiral.options.mass_ratio.value_or(0));
      write_trajectory(root);
      write_waveform(root, strain, progress);
    });
    write_table();
    write_summary(settings, json);
  }
} // namespace gsf
