#pragma once

#include <gsf/base/larger.h>
#include <gsf/base/text.h>
#include <gsf/engine/orbit_problem.h>
#include <gsf/io/files.h>
#include <gsf/io/input/parameters.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace gsf::tests
{
  using Row = std::map<std::string, double>;

  /// The rows of a table in tests/reference. The large-l limit "B" gets l = -1.
  inline std::vector<Row>
  reference(const std::string &name)
  {
    std::vector<std::string> lines =
      split(read_file(GSF_TESTS_DIRECTORY "/reference/" + name).value(), "\n");
    std::erase_if(lines, [](const std::string &line) { return line[0] == '#'; });
    const auto       columns = split(lines[0], "\t");
    std::vector<Row> rows(lines.size() - 1);
    for (std::size_t k = 0; k < rows.size(); ++k)
      {
        const auto cells = split(lines[k + 1], "\t");
        for (std::size_t j = 0; j < cells.size(); ++j)
          rows[k][columns[j]] = cells[j] == "B" ? -1 : std::stod(cells[j]);
      }
    return rows;
  }

  /// An orbit with a list of modes, and further keys as on the command line.
  inline Settings
  settings_for(const OrbitalElements &orbit, const Mode &mode, std::vector<std::string> keys = {})
  {
    keys.push_back("List=" + to_text(orbit.p) + " " + to_text(orbit.e));
    keys.push_back("Modes=" + to_text(mode.l) + " " + to_text(mode.m));
    return make_settings("test", {}, keys);
  }

  /// As a user's run poses it: on the scaling map, unless the keys name or need the quadratic one.
  inline OrbitProblem
  problem_for(const OrbitalElements &orbit, const Mode &mode, const std::vector<std::string> &keys)
  {
    return {settings_for(orbit, mode, keys), 0, GridMap::automatic};
  }

  /// Sampled at equal steps in t, on either map.
  inline ModeSolution
  solve_mode(const OrbitalElements          &orbit,
             const Mode                     &mode,
             const std::vector<std::string> &keys = {})
  {
    const OrbitProblem problem = problem_for(orbit, mode, keys);
    return problem.observer().at_equal_times(problem.solve({0, 1, {mode}})[0]);
  }

  inline double
  difference(const FieldValues &a, const FieldValues &b)
  {
    double largest = 0;
    for (unsigned int i = 0; i < n_fields; ++i)
      largest = larger(largest, std::abs(a[i] - b[i]));
    return largest;
  }

  inline double
  difference(const FieldState &a, const FieldState &b)
  {
    return difference(a.value, b.value) + difference(a.d_t, b.d_t) + difference(a.d_x, b.d_x);
  }

  /// Seeded bound orbits.
  inline std::vector<OrbitalElements>
  random_orbits(const unsigned int n, const double largest_e)
  {
    std::mt19937                           generator(2026);
    std::uniform_real_distribution<double> uniform;
    std::vector<OrbitalElements>           orbits(n);
    for (OrbitalElements &orbit : orbits)
      {
        orbit.e = largest_e * uniform(generator);
        orbit.p = 6.1 + 2 * orbit.e + 20 * square(uniform(generator));
      }
    return orbits;
  }
} // namespace gsf::tests
