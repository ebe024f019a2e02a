#pragma once

#include <cstddef>

// The polynomial through values at the first @p count of @p nodes, as weights of those values.
namespace gsf
{
  /// Its value at @p x.
  template <typename Nodes>
  Nodes
  lagrange_weights(const Nodes &nodes, const std::size_t count, const double x)
  {
    Nodes weights = nodes;
    for (std::size_t j = 0; j < nodes.size(); ++j)
      {
        double numerator = 1, denominator = 1;
        for (std::size_t k = 0; k < count; ++k)
          if (k != j)
            {
              numerator *= x - nodes[k];
              denominator *= nodes[j] - nodes[k];
            }
        weights[j] = j < count ? numerator / denominator : 0;
      }
    return weights;
  }

  /// Its slope at @p x.
  template <typename Nodes>
  Nodes
  lagrange_slopes(const Nodes &nodes, const std::size_t count, const double x)
  {
    Nodes slopes = nodes;
    for (std::size_t j = 0; j < nodes.size(); ++j)
      {
        double value = j < count ? 1 : 0, slope = 0;
        for (std::size_t k = 0; k < count && j < count; ++k)
          if (k != j)
            {
              slope = (slope * (x - nodes[k]) + value) / (nodes[j] - nodes[k]);
              value *= (x - nodes[k]) / (nodes[j] - nodes[k]);
            }
        slopes[j] = slope;
      }
    return slopes;
  }
} // namespace gsf
