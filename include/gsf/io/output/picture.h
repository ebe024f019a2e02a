#pragma once

#include <gsf/observables/plane_metric.h>

#include <filesystem>

namespace gsf
{
  /// Write @p metric out to @p radius as a VTU file, on a mesh refined towards the particle. All
  /// MPI ranks call it, unless @p on_all_ranks is false or MPI has not been started.
  void
  write_picture(const std::filesystem::path &file,
                PlaneMetric                 &metric,
                double                       particle_radius,
                double                       radius,
                const std::string           &monopole,
                bool                         on_all_ranks = true);
} // namespace gsf
