#include "jobs/self_consistent/report.h"

#include <gsf/engine/solve.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/output/json.h>
#include <gsf/io/output/waveform_file.h>

#include "io/hdf5/hdf5_arrays.h"
#include "jobs/self_consistent/handover.h"
#include "jobs/self_consistent/waves.h"

#include <deque>

namespace gsf::self_consistent
{
  namespace
  {
    /// The rows that are in memory at one time.
    constexpr std::size_t piece_size = 2048;

    RecordedWaves
    own_waves(const Settings &settings, const Result &result)
    {
      return {result.record, settings.inspiral.mass_ratio.value_or(0), result.turn};
    }

    std::shared_ptr<const WaveSource>
    all_waves(const Settings &settings, const Result &result, const std::optional<Prelude> &prelude)
    {
      const auto own = std::make_shared<RecordedWaves>(own_waves(settings, result));
      if (!prelude)
        return own;
      return std::make_shared<JoinedWaves>(prelude->report.strain.source, own,
                                           prelude->handover.observer_time);
    }

    /// A dataset for each of the @p names, from the @p rows as @p convert leaves each.
    void
    write_columns(const Hdf5Group                              &group,
                  const std::vector<std::string>               &names,
                  const Rows                                   &rows,
                  const std::function<void(std::span<double>)> &convert)
    {
      std::deque<Hdf5Column> columns;
      for (const std::string &name : names)
        columns.emplace_back(group, name, rows.size);
      for (std::size_t first = 0; first < rows.size; first += piece_size)
        {
          throw_if_interrupted();
          std::vector<double> column(std::min(piece_size, rows.size - first));
          std::vector<double> piece = rows.read(first, column.size());
          for (std::size_t k = 0; k < column.size(); ++k)
            convert(std::span(piece).subspan(k * rows.width, rows.width));
          for (std::size_t c = 0; c < names.size(); ++c)
            {
              for (std::size_t k = 0; k < column.size(); ++k)
                column[k] = piece[k * rows.width + c];
              columns[c].append(column);
            }
        }
    }

    Json::Members
    radiated_members(const Totals &of)
    {
      return {{"energy_infinity", of.energy},
              {"angular_momentum_infinity", of.angular_momentum},
              {"linear_momentum", std::vector{of.momentum_x, of.momentum_y}}};
    }

    Json::Members
    remnant_members(const Totals &of)
    {
      return {{"mass", of.mass}, {"spin", of.spin}, {"kick", of.kick}};
    }

    Json::Members
    orbit_members(const Worldline &geodesic)
    {
      const WorldlinePoint point = geodesic.at(0);
      Json::Members        members{{"kind", orbit_kind(geodesic)},
                            {"energy", point.energy},
                            {"angular_momentum", point.angular_momentum}};
      if (const auto elements = geodesic.elements())
        members.insert(members.end(),
                       {{"semi_latus_rectum", elements->p}, {"eccentricity", elements->e}});
      return members;
    }

    std::string
    line(const std::string &name, const double value, const double error)
    {
      return "  " + name + " = " + to_text(value, 9) + " +- " + to_text(error, 2) + "\n";
    }
  } // namespace

  Report::Report(const Settings               &settings,
                 const Result                 &result,
                 const std::optional<Prelude> &prelude)
    : settings(settings)
    , result(result)
    , prelude(prelude)
    , totals(result.totals)
    , waveform(all_waves(settings, result, prelude),
               waveform_options(settings),
               count_workers(settings, false))
    , aliasing(waveform.size() > 0 ? waveform.aliasing() : Waveform::Aliasing())
  {
    if (!prelude)
      return;
    totals.time += prelude->handover.time;
    totals.observer_time += prelude->handover.observer_time;
  }

  std::string
  Report::summary() const
  {
    const Record &record  = result.record;
    const Totals &errors  = result.errors;
    const bool    is_open = !prelude && !settings.is_bound();
    Json::Members members{{"mass_ratio", settings.inspiral.mass_ratio.value_or(0)},
                          {"equations", settings.values.at("Inspiral/Equations")},
                          {"ended_by", record.ending == Record::ringdown ? "ringdown"
                                       : record.ending == Record::escape ? "escape"
                                                                         : "duration"}};
    const auto    add = [&](const std::string &name, const double Totals::*member) {
      members.insert(members.end(), {{name, totals.*member}, {name + "_error", errors.*member}});
    };
    add("time", &Totals::time);
    add("observer_time", &Totals::observer_time);
    add("phi", &Totals::phi);
    if (record.ending == Record::escape)
      add("scattering_angle", &Totals::scattering_angle);
    if (is_open)
      members.insert(members.end(), {{"captured", record.is_captured},
                                     {"encounter_time", record.origin_wave - record.first_wave}});
    members.insert(members.end(), {{"waveform_error", result.waveform_error},
                                   {"l_max", record.l_max},
                                   {"roughness", record.roughness},
                                   {"imbalance", record.imbalance}});
    if (waveform.options.mass)
      members.emplace_back("observer_time_in_seconds",
                           totals.observer_time * time_unit(waveform.options));
    if (waveform.size() > 0)
      members.emplace_back("aliased_power", aliasing.share);
    if (prelude)
      members.insert(members.end(),
                     {{"phase_error", prelude->report.phase_error},
                      {"averaging_error", prelude->report.averaging_error},
                      {"join_time", prelude->handover.time},
                      {"join_jump", dynamic_cast<const JoinedWaves &>(*waveform.source).jump()}});

    Json::Members all{
      {"converged", meets_tolerance()},
      {"tolerance", settings.tolerance},
      {"relative_error", result.relative_error},
      {"orbit", prelude ? orbit_members(GeodesicWorldline(prelude->report.strain.inspiral.start))
                        : orbit_members(*settings.make_worldline())},
      {"inspiral", members},
      {"radiated", radiated_members(totals)},
      {"radiated_error", radiated_members(errors)}};
    if (record.ending == Record::ringdown)
      all.insert(all.end(), {{"remnant", remnant_members(totals)},
                             {"remnant_error", remnant_members(errors)}});
    if (prelude)
      {
        std::string &text = all.emplace_back("table_inspiral", 0).second.text =
          prelude->report.summary();
        text.pop_back();
      }
    return summary_text(all);
  }

  std::string
  Report::text() const
  {
    const Record &record = result.record;
    const Totals &errors = result.errors;
    std::string   text   = record.ending == Record::ringdown
                             ? "The particle has crossed the horizon, and the hole has rung down"
                           : record.ending == Record::escape ? "The particle has escaped"
                           : record.is_captured && !prelude && !settings.is_bound()
                             ? "The particle has been captured"
                             : "At the end of the duration";
    text += " (l <= " + std::to_string(record.l_max) + "):\n" +
            line("time", totals.time, errors.time) + line("phi", totals.phi, errors.phi);
    if (record.ending == Record::escape)
      text += line("scattering angle", totals.scattering_angle, errors.scattering_angle);
    if (record.ending == Record::ringdown)
      text += line("remnant's mass", totals.mass, errors.mass) +
              line("spin", totals.spin, errors.spin) + line("kick", totals.kick, errors.kick);
    if (prelude)
      text +=
        "The table adds an error of " + to_text(prelude->report.phase_error, 2) + " to phi.\n";
    return text + "These errors are numerical. The second-order force is left out; over an "
                  "inspiral it can "
                  "move phi by radians.\n";
  }

  std::vector<std::string>
  Report::warnings() const
  {
    std::vector<std::string> sentences;
    if (result.relative_error == 1)
      sentences.emplace_back("The tolerance was not met: the last two runs have ended in different "
                             "ways. The orbit is too near a threshold to tell.");
    else if (!meets_tolerance())
      sentences.push_back("The tolerance " + to_text(settings.tolerance) +
                          " was not met: the phase has a relative error of " +
                          to_text(result.relative_error, 2) +
                          " with l <= " + std::to_string(result.record.l_max) +
                          ". The results hold within their stated errors.");
    if (result.record.ending == Record::out_of_reach)
      sentences.push_back(
        "The particle is captured, but on an orbit too wide for the grids. The run ends on its "
        "way out, at r = " +
        to_text(result.record.last[moment::radius], 3) + ".");
    if (prelude)
      for (const std::string &sentence : prelude->report.warnings())
        if (sentence.starts_with("Averaging"))
          sentences.push_back(sentence);
    if (const auto sentence = aliasing_warning(aliasing, waveform.options))
      sentences.push_back(*sentence);
    return sentences;
  }

  void
  Report::write(const Hdf5Group                   &root,
                const bool                         is_a_file,
                const std::function<void(double)> &progress) const
  {
    const Record &record = result.record;
    write_heading(root, parameter_file_text(settings.values));
    root.attribute("mass_ratio", settings.inspiral.mass_ratio.value_or(0));

    if (prelude)
      prelude->report.write_trajectory(root);
    write_columns(
      {root, prelude ? "ending" : "trajectory"},
      {"ingoing_time", "radius", "phi", "energy", "angular_momentum", "radial_velocity"},
      *record.path, [&](const std::span<double> row) {
        row[moment::time] += (prelude ? prelude->handover.time : 0) - record.origin[moment::time];
        row[moment::phi] += result.turn;
      });

    const RecordedWaves      waves = own_waves(settings, result);
    const std::vector<Mode>  modes = waves.modes();
    std::vector<std::string> names{"retarded_time"};
    std::vector<Complex>     factors;
    for (const Mode &mode : modes)
      {
        names.insert(names.end(), {mode.name() + "_real", mode.name() + "_imaginary"});
        factors.push_back(waves.factor(mode));
      }
    const Hdf5Group group(root, "modes");
    const double    start = prelude ? prelude->handover.observer_time : 0;
    group.attribute("start", start);
    group.attribute("duration", waves.duration());
    write_columns(group, names, *record.waves, [&](const std::span<double> row) {
      row[0] += start - record.first_wave;
      for (std::size_t k = 0; k < modes.size(); ++k)
        {
          const Complex wave             = factors[k] * wave_in(row, modes[k]);
          row[wave_column(modes[k])]     = wave.real();
          row[wave_column(modes[k]) + 1] = wave.imag();
        }
    });
    if (is_a_file)
      write_waveform(root, waveform, progress);
  }
} // namespace gsf::self_consistent
