#pragma once

#include "engine/assessor.h"

namespace gsf
{
  /// Sums what a scattering orbit or a plunge radiates. The problem must outlive it.
  std::unique_ptr<const Assessor>
  make_open_assessor(const OrbitProblem &problem);
} // namespace gsf
