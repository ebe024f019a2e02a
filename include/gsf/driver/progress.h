#pragma once

#include <chrono>
#include <string>

namespace gsf
{
  /// Shows the share of the work done and the time left: one live line on a terminal, plain lines
  /// otherwise.
  class Progress
  {
  public:
    /// @p expected_seconds serves until there is a measured rate.
    Progress(std::string label, double expected_seconds);
    Progress(const Progress &) = delete;
    ~Progress();

    void
    update(double fraction_done);

    /// For a caller that has a better estimate of the time.
    void
    update(double fraction_done, double seconds_left);

    /// Take the live line away, to make room for other text. The next update brings it back.
    void
    hide();

  private:
    double
    elapsed_seconds() const;

    const std::string                           label;
    const double                                expected_seconds;
    const bool                                  on_terminal;
    const std::chrono::steady_clock::time_point start       = std::chrono::steady_clock::now();
    double                                      next_output = 0;
    bool                                        is_shown    = false;
  };

  /// Whether mpirun, srun or their like has started this process.
  bool
  has_mpi_launcher();
} // namespace gsf
