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

  private:
    const std::string                           label;
    const double                                expected_seconds;
    const bool                                  on_terminal;
    const std::chrono::steady_clock::time_point start       = std::chrono::steady_clock::now();
    double                                      next_output = 0;
  };
} // namespace gsf
