#pragma once

#include <gsf/jobs/job.h>

namespace gsf
{
  /// A job that solves independent modes on a known orbit, and sums them.
  class ModeJob : public Job
  {
  public:
    std::vector<std::string>
    files() const override;
    KeyUse
    use_of_keys(const Settings &settings) const override;
    std::string
    price(const Settings &settings, int n_workers) const override;
    JobResult
    run(const Settings &settings, const JobContext &context) const override;

    /// The modes of all orbits share the threads and the ranks.
    void
    run_sweep(const Settings       &sweep,
              const JobContext     &context,
              const ResultReceiver &receive) const override;
  };
} // namespace gsf
