#pragma once

#include "inspiral/table_fit.h"

#include <gsf/engine/solve.h>

// The orbits of a force table: from a solution to a sample, and to its file and back.
namespace gsf
{
  OrbitSample
  sample_of(const Solution &solution);

  /// The contents of sample.bin, for the @p settings of one orbit.
  std::string
  sample_bytes(const OrbitSample &sample, const Settings &settings);

  /// Nothing if the bytes are damaged, or belong to other settings.
  std::optional<OrbitSample>
  read_sample(const std::string &bytes, const Settings &settings);
} // namespace gsf
