#include "io/output/orbit_output.h"
#include "jobs/bound_orbit/periodic_modes.h"

#include <span>

namespace gsf
{
  namespace
  {
    constexpr double missing = std::numeric_limits<double>::quiet_NaN();

    /// The keys of SelfForce::rates, and their symbols.
    constexpr std::array<std::pair<const char *, const char *>, 4> rate_symbols{
      {{"energy", "dE"},
       {"angular_momentum", "dL"},
       {"semi_latus_rectum", "dp"},
       {"eccentricity", "de"}}};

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

    /// The row of sweep.tsv at the phase @p k.
    TableRow
    sweep_row(const Report &report, const std::size_t k)
    {
      const auto &sum = report.results.self_force;
      TableRow    row{{"p", report.settings.orbits[0].p},
                   {"e", report.settings.orbits[0].e},
                   {"converged", report.converged()},
                   {"chi", report.results.chi[k]}};
      for (unsigned int a = 0; a < force_names.size() && sum; ++a)
        {
          const std::string name = std::string("F^") + force_names[a];
          row.emplace_back(name + "_conservative", sum->force[a].conservative[k]);
          row.emplace_back(name + "_dissipative", sum->force[a].dissipative[k]);
          row.emplace_back(name + "_error", sum->force[a].error[k]);
        }
      if (sum)
        add_estimate(row, "redshift", sum->redshift);
      for (unsigned int j = 0; j < flux_names.size(); ++j)
        add_estimate(row, flux_names[j], report.results.flux[j]);
      if (sum)
        for (const auto &[key, symbol] : rate_symbols)
          add_estimate(row, std::string(symbol) + "_dt",
                       sum->rates.contains(key) ? sum->rates.at(key) : Estimate{missing, missing});
      row.insert(row.end(), {{"energy", report.worldline.at(0).energy},
                             {"angular_momentum", report.worldline.at(0).angular_momentum},
                             {"omega_phi", report.worldline.azimuthal_frequency()},
                             {"omega_r", report.radial_frequency().value_or(missing)},
                             {"asymptotically_flat",
                              report.settings.monopole == MonopoleConvention::asymptotically_flat},
                             {"format_version", format_version}});
      return row;
    }

    class PeriodicOutput : public OrbitOutput
    {
    public:
      std::string
      title(const Settings &settings, const Worldline &worldline) const override
      {
        const auto elements = worldline.elements();
        return !elements ? "Worldline '" + settings.worldline + "'"
               : elements->e == 0
                 ? "Circular orbit r0 = " + to_text(elements->p)
                 : "Orbit p = " + to_text(elements->p) + ", e = " + to_text(elements->e) +
                     (elements->p - 6 - 2 * elements->e < 0.1
                        ? ", close to the separatrix, where the cost grows with the radial period "
                          "of " +
                            to_text(worldline.period(), 4) + " M"
                        : "");
      }

      Json::Members
      orbit_members(const Report &report) const override
      {
        const Worldline &worldline = report.worldline;
        Json::Members    members{{"energy", worldline.at(0).energy},
                              {"angular_momentum", worldline.at(0).angular_momentum},
                              {"period", worldline.period()},
                              {"omega_phi", worldline.azimuthal_frequency()}};
        if (const auto omega_r = report.radial_frequency())
          members.emplace_back("omega_r", *omega_r);
        if (const auto elements = worldline.elements())
          members.insert(members.end(),
                         {{"semi_latus_rectum", elements->p}, {"eccentricity", elements->e}});
        return members;
      }

      Json::Members
      result_members(const Report &report) const override
      {
        const Results &results = report.results;
        Json::Members  flux, flux_error;
        for (unsigned int k = 0; k < flux_names.size(); ++k)
          {
            flux.emplace_back(flux_names[k], results.flux[k].value);
            flux_error.emplace_back(flux_names[k], results.flux[k].error);
          }
        Json::Members members{{"chi", results.chi}, {"flux", flux}, {"flux_error", flux_error}};
        if (results.self_force)
          std::ranges::copy(self_force_members(*results.self_force), std::back_inserter(members));
        if (!report.fine_force.empty())
          members.emplace_back("fine_force", force_members(report.fine_force));
        return members;
      }

      std::string
      summary_lines(const Report &report) const override
      {
        const Results &results = report.results;
        const auto    &sum     = results.self_force;
        std::string    text =
          "\nResults for M = mu = 1, l <= " + std::to_string(results.multipoles.size() - 1) +
          ", monopole convention '" + to_text(report.settings.monopole) + "':\n";
        if (sum)
          text += force_table(results) + estimate_line("redshift Delta U", sum->redshift);
        for (unsigned int k = 0; k < flux_names.size(); ++k)
          text += estimate_line(std::string("flux of ") + flux_names[k], results.flux[k]);
        if (!sum)
          return text;
        for (const auto &[key, symbol] : rate_symbols)
          if (sum->rates.contains(key))
            text += estimate_line(std::string(symbol) + "/dt", sum->rates.at(key));
        return text + str(boost::format("  %-34s % .1e (energy), %.1e (angular momentum)\n") %
                          "balance: local force / flux - 1" % sum->balance[0] % sum->balance[1]);
      }

      std::vector<TableRow>
      sweep_rows(const Report &report) const override
      {
        std::vector<TableRow> rows;
        while (rows.size() < report.results.chi.size())
          rows.push_back(sweep_row(report, rows.size()));
        return rows;
      }

      void
      write_modes(const Hdf5Group                                 &root,
                  const RunData                                   &run,
                  const ModeObserver                              &observer,
                  const std::function<Contribution(const Mode &)> &contribution) const override
      {
        write_periodic_modes(root, run, observer, contribution);
      }
    };

    [[maybe_unused]] const bool is_registered = OutputRegistry::add<PeriodicOutput>("circular") &&
                                                OutputRegistry::add<PeriodicOutput>("eccentric");
  } // namespace

  std::optional<double>
  Report::radial_frequency() const
  {
    if (orbit_kind(worldline) == "eccentric")
      return 2 * pi / worldline.period();
    if (const double r = worldline.at(0).r;
        orbit_kind(worldline) == "circular" && worldline.elements() && r >= 6)
      return worldline.azimuthal_frequency() * std::sqrt(1 - 6 / r);
    return std::nullopt;
  }
} // namespace gsf
