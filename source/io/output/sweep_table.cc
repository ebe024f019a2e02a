#include <gsf/io/output/summary.h>
#include <gsf/io/version.h>

#include "jobs/open_orbit/open_orbit_output.h"

#include <boost/algorithm/string/join.hpp>

#include <algorithm>

namespace gsf
{
  namespace
  {
    constexpr double missing = std::numeric_limits<double>::quiet_NaN();

    /// One column: its name, and its number for an orbit at the phase k.
    struct Column
    {
      std::string                                          name;
      std::function<double(const Report &, std::size_t k)> value;
    };

    /// Two columns, for the value and the error of what @p estimate picks from the results.
    template <typename Pick>
    void
    add_estimate(std::vector<Column> &columns, const std::string &name, const Pick &estimate)
    {
      columns.push_back(
        {name, [=](const Report &r, std::size_t) { return estimate(r.results).value; }});
      columns.push_back(
        {name + "_error", [=](const Report &r, std::size_t) { return estimate(r.results).error; }});
    }

    void
    add_force(std::vector<Column> &columns)
    {
      for (unsigned int a = 0; a < force_names.size(); ++a)
        for (const auto &entry : {std::pair("conservative", &ForceComponent::conservative),
                                  {"dissipative", &ForceComponent::dissipative},
                                  {"error", &ForceComponent::error}})
          columns.push_back({std::string("F^") + force_names[a] + "_" + entry.first,
                             [a, part = entry.second](const Report &r, const std::size_t k) {
                               return (r.results.self_force.value().force[a].*part)[k];
                             }});
      add_estimate(columns, "redshift",
                   [](const Results &results) { return results.self_force.value().redshift; });
    }

    void
    add_rates(std::vector<Column> &columns)
    {
      for (const auto &entry : {std::pair("dE_dt", "energy"),
                                {"dL_dt", "angular_momentum"},
                                {"dp_dt", "semi_latus_rectum"},
                                {"de_dt", "eccentricity"}})
        add_estimate(columns, entry.first, [key = entry.second](const Results &results) {
          const auto &rates = results.self_force.value().rates;
          return rates.contains(key) ? rates.at(key) : Estimate{missing, missing};
        });
    }

    std::vector<Column>
    sweep_columns(const Settings &settings)
    {
      using R = const Report &;
      std::vector<Column> columns{
        {"p", [](R r, std::size_t) { return r.settings.orbits[0].p; }},
        {"e", [](R r, std::size_t) { return r.settings.orbits[0].e; }},
        {"converged", [](R r, std::size_t) { return double(r.converged()); }},
        {"chi", [](R r, const std::size_t k) { return r.results.chi[k]; }}};
      if (settings.modes.empty())
        add_force(columns);
      for (unsigned int j = 0; j < flux_names.size(); ++j)
        add_estimate(columns, flux_names[j],
                     [j](const Results &results) { return results.flux[j]; });
      if (settings.modes.empty())
        add_rates(columns);
      columns.insert(
        columns.end(),
        {{"energy", [](R r, std::size_t) { return r.worldline.at(0).energy; }},
         {"angular_momentum", [](R r, std::size_t) { return r.worldline.at(0).angular_momentum; }},
         {"omega_phi", [](R r, std::size_t) { return r.worldline.azimuthal_frequency(); }},
         {"omega_r", [](R r, std::size_t) { return r.radial_frequency().value_or(missing); }},
         {"asymptotically_flat",
          [](R r, std::size_t) {
            return double(r.settings.monopole == MonopoleConvention::asymptotically_flat);
          }},
         {"format_version", [](R, std::size_t) { return format_version; }}});
      return columns;
    }

    std::string
    line_of(const std::vector<std::string> &cells)
    {
      return boost::join(cells, "\t") + "\n";
    }

    /// The header and the one row of a scattering orbit or a plunge.
    std::string
    open_orbit_table(const Report &report)
    {
      std::vector<std::string> names, cells;
      const auto               add = [&](const std::string &name, const double value) {
        names.push_back(name == "semi_latus_rectum" ? "p" : name == "eccentricity" ? "e" : name);
        cells.push_back(to_text(value + 0.));
      };
      for (const auto &[name, value] : open_orbit_facts(report.worldline))
        add(name, value);
      add("plunges", double(report.worldline.plunges()));
      add("converged", double(report.converged()));
      for (const auto &[name, estimate] : report.results.radiated->by_name())
        {
          add("radiated_" + name, estimate.value);
          add("radiated_" + name + "_error", estimate.error);
        }
      add("format_version", format_version);
      return line_of(names) + line_of(cells);
    }
  } // namespace

  std::string
  sweep_table(const Report &report)
  {
    return report.results.radiated ? open_orbit_table(report)
                                   : sweep_header(report.settings) + sweep_rows(report);
  }

  std::string
  sweep_header(const Settings &settings)
  {
    std::vector<std::string> names;
    std::ranges::transform(sweep_columns(settings), std::back_inserter(names), &Column::name);
    return line_of(names);
  }

  std::string
  sweep_rows(const Report &report)
  {
    const std::vector<Column> columns = sweep_columns(report.settings);
    std::string               text;
    for (std::size_t k = 0; k < report.results.chi.size(); ++k)
      {
        std::vector<std::string> cells(columns.size());
        std::ranges::transform(columns, cells.begin(), [&](const Column &column) {
          return to_text(column.value(report, k) + 0.);
        });
        text += line_of(cells);
      }
    return text;
  }

  std::string
  merge_tables(const std::vector<std::string> &tables)
  {
    const auto header_of = [](const std::string &table) {
      return split(table.substr(0, table.find('\n')), "\t");
    };
    std::vector<std::string> names;
    for (const std::string &table : tables)
      for (const std::string &name : header_of(table))
        if (std::ranges::count(names, name) == 0)
          names.push_back(name);

    std::string text = line_of(names);
    for (const std::string &table : tables)
      {
        const auto header = header_of(table), lines = split(table, "\n");
        for (std::size_t row = 1; row < lines.size(); ++row)
          {
            std::vector<std::string> cells(names.size(), to_text(missing));
            const auto               given = split(lines[row], "\t");
            for (std::size_t j = 0; j < header.size(); ++j)
              cells[std::ranges::find(names, header[j]) - names.begin()] = given.at(j);
            text += line_of(cells);
          }
      }
    return text;
  }
} // namespace gsf
