#pragma once

#include <gsf/inspiral/inspiral.h>
#include <gsf/inspiral/waveform.h>

namespace gsf
{
  /// An inspiral's waveform, whose source is the table's modes at the osculating elements.
  class Strain : public Waveform
  {
  public:
    Strain(const Inspiral &inspiral, const WaveformOptions &options, int n_threads = 1);

    const Inspiral inspiral;
  };

  /// The sampling interval above which more of the power is aliased than is tolerable.
  inline double
  longest_resolving_interval(const Inspiral &inspiral, const WaveformOptions &options)
  {
    return Strain(inspiral, options).aliasing().longest_interval;
  }
} // namespace gsf
