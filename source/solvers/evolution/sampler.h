#pragma once

#include <gsf/solvers/evolution/evolution.h>

#include <deque>

namespace gsf
{
  /// Where one Sample is taken. Each time grows from sample to sample. A part whose time lies
  /// before the start, minus infinity included, is zero.
  struct SampleEvent
  {
    /// As in Traces.
    std::array<double, Traces::n_places> times;

    /// The waves are multiplied by exp(i m phi). The field at the particle has its own phi_p.
    double phi;
  };

  /// Follows an evolution on the scaling map step by step, and interpolates it to the samples. The
  /// three parts of a sample lie on different slices.
  class TraceSampler
  {
  public:
    using Samples = std::array<Sample, modes_per_pack>;

    /// @p event takes the sample's number.
    TraceSampler(const std::span<const Mode> modes, std::function<SampleEvent(std::size_t)> event)
      : modes(modes.begin(), modes.end())
      , event(std::move(event))
    {
    }

    /// The place for the next step's traces.
    Traces &
    next_step()
    {
      return ring[n_steps++ % order];
    }

    /// The next sample of each mode, if the steps have passed it. Take all of them before the next
    /// step.
    std::optional<Samples>
    take();

  private:
    /// A step is at most a fifth of a radian of any wave, which leaves an error of 1e-9 of it.
    static constexpr unsigned int order = 8;

    /// From the oldest.
    const Traces &
    step(const unsigned int j) const
    {
      return ring[(n_steps + j) % order];
    }

    /// Fill in the next sample's part from @p place, if its time has come.
    bool
    collect(Traces::Place place);

    std::vector<Mode>                       modes;
    std::function<SampleEvent(std::size_t)> event;
    std::vector<Traces>                     ring{order};
    std::size_t                             n_steps = 0, n_taken = 0;

    /// The samples whose parts are on their way, and how many have the part from each place.
    std::deque<std::pair<SampleEvent, Samples>> pending;
    std::array<std::size_t, Traces::n_places>   n_collected{};
  };
} // namespace gsf
