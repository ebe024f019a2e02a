// An observable plugin: the largest amplitude of each mode's waveform.
#include <gsf/observables/observable.h>

namespace
{
  class PeakStrain : public gsf::Observable
  {
  public:
    std::map<std::string, std::vector<double>>
    evaluate(const gsf::RunData &run) const override
    {
      std::map<std::string, std::vector<double>> peaks;
      for (const gsf::Mode &mode : run.results.modes)
        {
          double peak = 0;
          for (const gsf::Sample &sample : run.solution(mode).steady)
            peak = std::max(peak, std::abs(sample.strain));
          peaks[mode.name()] = {peak};
        }
      return peaks;
    }
  };
} // namespace

GSF_REGISTER_OBSERVABLE(PeakStrain, "peak strain");
