#include "jobs/force_table/table_samples.h"

#include "base/byte_stream.h"

#include <gsf/io/files.h>
#include <gsf/io/input/parameters.h>
#include <gsf/io/version.h>

namespace gsf
{
  namespace
  {
    /// The text that opens the file.
    std::string
    heading(const Settings &settings, const int format = format_version)
    {
      return "GSFSAMPLE\nformat_version = " + std::to_string(format) + "\n" +
             fingerprint(settings, Key::solutions) + "--\n";
    }

    template <typename Stream, typename Sample>
    Stream
    transfer(Stream stream, Sample &sample)
    {
      stream(sample.orbit.p, sample.orbit.e, sample.redshift, sample.alpha, sample.relative_error);
      std::apply(stream, sample.flux);
      std::apply(stream, sample.force);
      for (auto &wave : stream.sized(sample.waves))
        stream(wave.l, wave.m, wave.frequency, wave.amplitude);
      return stream;
    }

    /// The fluxes of the multipoles beyond the last, as a geometric series. The solver only counts
    /// them in its error, and in a table they would jump wherever l_max does.
    std::array<double, 4>
    flux_remainder(const std::vector<Multipole> &multipoles)
    {
      const FluxValues &last  = multipoles.back().regular.flux;
      const double      ratio = last[0] / multipoles.rbegin()[1].regular.flux[0],
                   factor     = ratio > 0 && ratio < 0.9 ? ratio / (1 - ratio) : 0;
      return {factor * last[0], 0, factor * last[2], 0};
    }
  } // namespace

  OrbitSample
  sample_of(const Solution &solution)
  {
    const Results &results = solution.results;
    if (!solution.failed_check.empty() || !results.self_force)
      throw std::runtime_error(solution.failed_check);
    const SelfForce &self_force = *results.self_force;

    OrbitSample sample;
    sample.orbit          = solution.problem->settings.orbits[0];
    sample.redshift       = self_force.redshift.value;
    sample.alpha          = self_force.alpha;
    sample.relative_error = results.relative_error;
    sample.flux           = flux_remainder(results.multipoles);
    for (unsigned int k = 0; k < sample.flux.size(); ++k)
      sample.flux[k] += results.flux[k].value;
    for (unsigned int a = 0; a < 3; ++a)
      std::ranges::transform(self_force.force[a].conservative, self_force.force[a].dissipative,
                             std::back_inserter(sample.force[a]), std::plus());

    // The quadrupole's amplitude is about 6/p.
    const double negligible = 1e-4 * solution.problem->settings.tolerance / sample.orbit.p;
    for (const Mode &mode : results.modes)
      for (const Harmonic &harmonic :
           solution.problem->observer().waveform(mode, solution.stored_mode(mode)))
        if (std::abs(harmonic.amplitude) > negligible)
          sample.waves.push_back({mode.l, mode.m, harmonic.frequency, harmonic.amplitude});
    return sample;
  }

  std::string
  sample_bytes(const OrbitSample &sample, const Settings &settings)
  {
    return sealed(transfer(ByteWriter{heading(settings)}, sample).bytes);
  }

  std::optional<OrbitSample>
  read_sample(const std::string &bytes, const Settings &settings)
  {
    // The layout has not changed since format 2, the first with tables.
    for (int format = 2; format <= format_version; ++format)
      if (const std::string head = heading(settings, format); unsealed(bytes).starts_with(head))
        {
          OrbitSample sample;
          transfer(ByteReader{std::string_view(bytes).substr(head.size())}, sample);
          return sample;
        }
    return std::nullopt;
  }
} // namespace gsf
