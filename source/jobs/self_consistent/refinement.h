#pragma once

#include <gsf/jobs/job.h>

#include "jobs/self_consistent/result.h"

namespace gsf::self_consistent
{
  /// Run the level below the first, and then level after level until two agree to the @p tolerance
  /// or there is no finer one. Each run is saved in the @p folder as it goes, if there is one, and
  /// carries on from there. All ranks call it, and rank 0 gets the result.
  std::optional<Result>
  refine(const Problem         &problem,
         double                 tolerance,
         double                 first_phi,
         const Settings        &settings,
         const JobContext      &context,
         const OutputDirectory *folder);
} // namespace gsf::self_consistent
