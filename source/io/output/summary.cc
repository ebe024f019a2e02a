#include <gsf/io/output/json.h>

#include <gsf/io/output/summary.h>
#include <gsf/io/version.h>

#include "jobs/open_orbit/open_orbit_output.h"

#include <boost/algorithm/string.hpp>
#include <boost/format.hpp>

#include <span>

namespace gsf
{
  namespace
  {
    Json::Members
    orbit_members(const Report &report)
    {
      const Worldline     &worldline = report.worldline;
      const WorldlinePoint start     = worldline.at(0);
      Json::Members        members{{"worldline", report.settings.worldline},
                            {"kind", orbit_kind(worldline)}};
      if (!worldline.is_periodic())
        {
          std::ranges::copy(open_orbit_facts(worldline), std::back_inserter(members));
          return members;
        }
      members.insert(members.end(), {{"energy", start.energy},
                                     {"angular_momentum", start.angular_momentum},
                                     {"period", worldline.period()},
                                     {"omega_phi", worldline.azimuthal_frequency()}});
      if (const auto omega_r = report.radial_frequency())
        members.emplace_back("omega_r", *omega_r);
      if (const auto elements = worldline.elements())
        members.insert(members.end(),
                       {{"semi_latus_rectum", elements->p}, {"eccentricity", elements->e}});
      return members;
    }

    Json::Members
    force_members(const std::span<const ForceComponent> components)
    {
      Json::Members force;
      for (unsigned int a = 0; a < 3; ++a)
        force.emplace_back(force_names[a],
                           Json::Members{{"conservative", components[a].conservative},
                                         {"dissipative", components[a].dissipative},
                                         {"error", components[a].error}});
      return force;
    }

    Json::Members
    self_force_members(const SelfForce &result)
    {
      return {{"force", force_members(result.force)},
              {"dissipative_force_from", result.dissipation_from_fluxes ? "fluxes" : "local field"},
              {"redshift", result.redshift},
              {"h_uu", result.h_uu},
              {"alpha", result.alpha},
              {"balance", Json::Members{{"energy", result.balance[0]},
                                        {"angular_momentum", result.balance[1]}}},
              {"rates", result.rates},
              {"tail_fit",
               Json::Members{{"terms", result.n_tail_terms}, {"modes", result.n_tail_modes}}}};
    }

    /// The values or the errors.
    Json::Members
    radiated_members(const Radiated &radiated, const double Estimate::*part)
    {
      Json::Members members{{"energy_infinity", radiated.energy_infinity.*part},
                            {"angular_momentum_infinity", radiated.angular_momentum_infinity.*part},
                            {"linear_momentum", std::vector{radiated.linear_momentum[0].*part,
                                                            radiated.linear_momentum[1].*part}}};
      if (radiated.energy_horizon)
        members.emplace_back("energy_horizon", (*radiated.energy_horizon).*part);
      return members;
    }

    std::string
    estimate_line(const std::string &name, const Estimate &estimate)
    {
      return str(boost::format("  %-34s % .11e +- %.1e\n") % name % estimate.value %
                 estimate.error);
    }

    std::string
    gauge_line(const Results &results)
    {
      return str(boost::format("  %-34s % .1e\n") % "largest Lorenz-gauge violation" %
                 results.gauge_violation);
    }

    std::string
    open_orbit_table(const Report &report)
    {
      const Results &results = report.results;
      std::string    text    = "\nRadiated totals for M = mu = 1, 2 <= l <= " +
                         std::to_string(results.multipoles.size() - 1) +
                         (report.settings.modes.empty() ? " and a fit of the rest:\n" : ":\n");
      for (const auto &[name, value] : open_orbit_facts(report.worldline))
        if (name == "periastron" || name == "scattering_angle")
          text += str(boost::format("  %-34s % .11e\n") % boost::replace_all_copy(name, "_", " ") %
                      value);
      for (const auto &[name, estimate] : results.radiated->by_name())
        text += estimate_line(boost::replace_all_copy(name, "_", " "), estimate);
      return text + gauge_line(results);
    }

    std::string
    force_table(const Results &results)
    {
      const auto &force = results.self_force->force;
      std::string text;
      for (unsigned int a = 0; a < 3; ++a)
        if (const std::string name = std::string("F^") + force_names[a]; results.chi.size() == 1)
          text += estimate_line(
            name, {force[a].conservative[0] + force[a].dissipative[0], force[a].error[0]});
        else
          {
            // The other half of the orbit follows by symmetry.
            text += str(boost::format("  %-6s %7s  %18s  %18s  %8s\n") % name % "chi/pi" %
                        "conservative" % "dissipative" % "error");
            for (std::size_t k = 0; k <= results.chi.size() / 2;
                 k += (results.chi.size() + 15) / 16)
              text +=
                str(boost::format("  %14.4f  % 18.10e  % 18.10e  %8.1e\n") % (results.chi[k] / pi) %
                    force[a].conservative[k] % force[a].dissipative[k] % force[a].error[k]);
          }
      if (results.self_force->dissipation_from_fluxes)
        text += "  F^t and F^phi come from the fluxes, which hold more digits here than the local "
                "field.\n";
      return text;
    }
  } // namespace

  std::optional<double>
  Report::radial_frequency() const
  {
    if (!worldline.is_periodic())
      return std::nullopt;
    if (!worldline.is_circular())
      return 2 * pi / worldline.period();
    if (const double r = worldline.at(0).r; worldline.elements() && r >= 6)
      return worldline.azimuthal_frequency() * std::sqrt(1 - 6 / r);
    return std::nullopt;
  }

  std::string
  summary_json(const Report &report)
  {
    const Results &results = report.results;
    const auto    &values  = report.settings.values;
    Json::Members  flux, flux_error;
    for (unsigned int k = 0; k < flux_names.size(); ++k)
      {
        flux.emplace_back(flux_names[k], results.flux[k].value);
        flux_error.emplace_back(flux_names[k], results.flux[k].error);
      }
    Json::Members members{{"converged", report.converged()},
                          {"tolerance", report.settings.tolerance},
                          {"relative_error", results.relative_error},
                          {"source", values.at("Method/Source")},
                          {"solver", values.at("Method/Solver")},
                          {"monopole", values.at("Method/Monopole")},
                          {"modes", values.at("Method/Modes")},
                          {"l_max", int(results.multipoles.size()) - 1},
                          {"orbit", orbit_members(report)}};
    if (results.radiated)
      members.insert(members.end(),
                     {{"radiated", radiated_members(*results.radiated, &Estimate::value)},
                      {"radiated_error", radiated_members(*results.radiated, &Estimate::error)}});
    else
      members.insert(members.end(),
                     {{"chi", results.chi}, {"flux", flux}, {"flux_error", flux_error}});
    members.emplace_back("gauge_violation", results.gauge_violation);
    if (!report.failed_check.empty())
      members.emplace_back("failed_check", report.failed_check);
    if (results.self_force)
      std::ranges::copy(self_force_members(*results.self_force), std::back_inserter(members));
    if (!report.fine_force.empty())
      members.emplace_back("fine_force", force_members(report.fine_force));
    if (!results.observables.empty())
      members.emplace_back("observables", results.observables);
    return summary_text(members);
  }

  std::string
  summary_table(const Report &report)
  {
    const Results &results = report.results;
    if (results.radiated)
      return open_orbit_table(report);
    std::string text =
      "\nResults for M = mu = 1, l <= " + std::to_string(results.multipoles.size() - 1) +
      ", monopole convention '" + to_text(report.settings.monopole) + "':\n";
    if (results.self_force)
      text +=
        force_table(results) + estimate_line("redshift Delta U", results.self_force->redshift);
    for (unsigned int k = 0; k < flux_names.size(); ++k)
      text +=
        estimate_line("flux of " + boost::replace_all_copy(std::string(flux_names[k]), "_", " "),
                      results.flux[k]);
    if (results.self_force)
      {
        for (const auto &[key, name] : {std::pair("energy", "dE/dt"),
                                        {"angular_momentum", "dL/dt"},
                                        {"semi_latus_rectum", "dp/dt"},
                                        {"eccentricity", "de/dt"}})
          if (results.self_force->rates.contains(key))
            text += estimate_line(name, results.self_force->rates.at(key));
        text += str(boost::format("  %-34s % .1e (energy), %.1e (angular momentum)\n") %
                    "balance: local force / flux - 1" % results.self_force->balance[0] %
                    results.self_force->balance[1]);
      }
    return text + gauge_line(results);
  }
} // namespace gsf
