#pragma once

#include <gsf/io/hdf5/hdf5.h>
#include <gsf/solvers/mode_solution.h>

namespace gsf
{
  /// The datasets of one mode, which grow row by row.
  class ModeTables
  {
  public:
    explicit ModeTables(const Mode &mode)
      : fields(mode.fields())
    {
    }

    void
    add(const std::string &name, const Complex phase, const FieldValues &values)
    {
      for (const unsigned int i : fields)
        matrices[name].push_back(phase * values[i]);
    }

    void
    add(const std::string &name, const Complex phase, const FieldState &state)
    {
      add(name, phase, state.value);
      add(name + "_dt", phase, state.d_t);
      add(name + "_dx", phase, state.d_x);
    }

    void
    write(const Hdf5Group &group) const
    {
      for (const auto &[name, values] : matrices)
        group.dataset(name, values, fields.size());
      for (const auto &[name, values] : complex_vectors)
        group.dataset(name, values);
      for (const auto &[name, values] : vectors)
        group.dataset(name, values);

      std::vector<int> numbers;
      for (const unsigned int i : fields)
        numbers.push_back(int(i) + 1);
      group.dataset("fields", numbers);
    }

    const std::vector<unsigned int>             fields;
    std::map<std::string, std::vector<Complex>> matrices, complex_vectors;
    std::map<std::string, std::vector<double>>  vectors;
  };

  /// Which mode it is, and how it was computed.
  inline void
  write_record(const Hdf5Group &group, const ModeSolution &solution)
  {
    group.attribute("l", solution.mode.l);
    group.attribute("m", solution.mode.m);
    group.attribute("degree", int(solution.record.degree));
    group.attribute("elements", int(solution.record.n_elements));
    group.attribute("time_step", solution.record.time_step);
    group.attribute("end_time", solution.record.end_time);
  }
} // namespace gsf
