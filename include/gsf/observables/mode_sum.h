#pragma once

#include <vector>

namespace gsf
{
  /**
   * The weights w_l, l = 0..l_max, for which sum_l w_l F_l is the sum over all l. The tail is a
   * least-squares fit to the last @p n_modes modes, with @p n_terms terms of the series in
   * 1 / prod_(j=1..n) ((2l+1)^2 - 4 j^2).
   */
  std::vector<double>
  tail_weights(int l_max, int n_terms, int n_modes);

  /// A sequence of l-modes with their numerical errors.
  struct ModeSeries
  {
    std::vector<double> values, errors;
  };

  struct SeriesSum
  {
    double value = 0, truncation_error = 0, numerical_error = 0;
  };

  /// One way of fitting the tail, with the neighbouring ways that measure its error.
  class TailFit
  {
  public:
    TailFit(int l_max, int n_terms, int n_modes);

    /// All fits worth trying.
    static std::vector<TailFit>
    candidates(int l_max);

    SeriesSum
    sum(const ModeSeries &series) const;

    int                 n_terms, n_modes;
    std::vector<double> weights;

  private:
    /// Each of these, contracted with the modes, estimates the truncation error.
    std::vector<std::vector<double>> probes;
  };

  /// A bound on the rest of a sum whose last terms have these sizes, and fall by about @p ratio.
  double
  geometric_remainder(double before_last, double last, double ratio);

  /// At each point of a period, the largest value nearby. An error estimate can vanish at one point
  /// by chance.
  std::vector<double>
  envelope(const std::vector<double> &values);
} // namespace gsf
