#include "io/output/orbit_output.h"

#include <gsf/io/input/parameters.h>

namespace gsf
{
  std::string
  estimate_line(const std::string &name, const Estimate &estimate)
  {
    return str(boost::format("  %-34s % .11e +- %.1e\n") % boost::replace_all_copy(name, "_", " ") %
               estimate.value % estimate.error);
  }

  std::string
  summary_json(const Report &report)
  {
    const Results &results = report.results;
    const auto    &values  = report.settings.values;
    const auto     output  = output_for(report.worldline);
    Json::Members  orbit{{"worldline", report.settings.worldline},
                        {"kind", orbit_kind(report.worldline)}};
    std::ranges::copy(output->orbit_members(report), std::back_inserter(orbit));
    Json::Members members{{"converged", report.converged()},
                          {"tolerance", report.settings.tolerance},
                          {"relative_error", results.relative_error},
                          {"source", values.at("Method/Source")},
                          {"solver", values.at("Method/Solver")},
                          {"monopole", values.at("Method/Monopole")},
                          {"modes", values.at("Method/Modes")},
                          {"l_max", int(results.multipoles.size()) - 1},
                          {"orbit", orbit},
                          {"gauge_violation", results.gauge_violation}};
    if (!report.solvers.empty())
      members.emplace_back("solvers_used", report.solvers);
    if (!report.failed_check.empty())
      members.emplace_back("failed_check", report.failed_check);
    std::ranges::copy(output->result_members(report), std::back_inserter(members));
    if (!results.observables.empty())
      members.emplace_back("observables", results.observables);
    return summary_text(members);
  }

  std::string
  summary_table(const Report &report)
  {
    return output_for(report.worldline)->summary_lines(report) +
           str(boost::format("  %-34s % .1e\n") % "largest Lorenz-gauge violation" %
               report.results.gauge_violation);
  }

  std::string
  sweep_table(const Report &report)
  {
    return table_text(output_for(report.worldline)->sweep_rows(report));
  }

  void
  write_modes(const Hdf5Group                                 &root,
              const Settings                                  &settings,
              const RunData                                   &run,
              const ModeObserver                              &observer,
              const std::function<Contribution(const Mode &)> &contribution)
  {
    constexpr const char *conventions =
      "G = c = M = mu = 1; t = phi = chi = 0 at periastron; x is the tortoise coordinate. The "
      "fields are the Barack-Lousto-Sago hbar^(i); Y_lm has the Condon-Shortley phase, and the -m "
      "mode is (-1)^m times the conjugate of +m. Derivatives at the particle are averages over its "
      "two sides. Forces are contravariant, per (mu/M)^2. Forces and fluxes include -m. The "
      "waveform is the coefficient of the spin -2 harmonic in r (h_+ - i h_x).";
    write_heading(root, parameter_file_text(settings.values));
    root.attribute("conventions", std::string(conventions));
    root.attribute("monopole", to_text(settings.monopole));
    root.attribute("relative_error", run.results.relative_error);
    root.attribute("kind", orbit_kind(run.worldline));
    output_for(run.worldline)->write_modes(root, run, observer, contribution);
  }

  void
  write_modes_file(const std::filesystem::path                     &file,
                   const Settings                                  &settings,
                   const RunData                                   &run,
                   const ModeObserver                              &observer,
                   const std::function<Contribution(const Mode &)> &contribution)
  {
    write_hdf5_file(file, [&](const Hdf5Group &root) {
      write_modes(root, settings, run, observer, contribution);
    });
  }
} // namespace gsf
