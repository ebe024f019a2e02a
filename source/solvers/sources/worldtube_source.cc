#include <gsf/base/lagrange.h>
#include <gsf/solvers/sources/source.h>

namespace gsf
{
  namespace
  {
    /// The power of f by which a field's u is divided.
    constexpr int
    rescaling_power(const unsigned int field)
    {
      for (const Rescaling &rescaling : rescalings)
        if (rescaling.field == field)
          return rescaling.power;
      return 0;
    }

    /**
     * The puncture is u^P = (offset + slope r) / f^n on each side. The source is minus the wave
     * operator on it. The ramp multiplies the puncture, so the retarded field is at all times
     * the one that PPLES evolves.
     */
    template <Parity parity>
    class Worldtube : public Source
    {
    public:
      Worldtube(const PackSetup &setup, const CoefficientTable &coefficients)
        : modes(setup.modes)
        , grid(setup.mesh.grid)
        , coefficients(coefficients)
        , period(setup.worldline.period())
      {
        const unsigned int n_times =
          setup.worldline.is_circular() ? 1 : 2 * setup.resolution.n_samples;
        const std::vector<Puncture> &punctures = setup.punctures.sample(n_times);
        table.resize(n_times);
        for (unsigned int k = 0; k < modes.size(); ++k)
          {
            const EquatorialHarmonics harmonics(modes[k]);
            for (unsigned int j = 0; j < n_times; ++j)
              store(punctures[j].mode(harmonics), k, table[j]);
          }

        forcing.jumps         = {{grid.tube_faces[0]}, {grid.tube_faces[1]}};
        forcing.first_element = grid.tube_faces[0];
        forcing.end_element   = grid.tube_faces[1];
        forcing.volume.resize(std::size_t(forcing.end_element - forcing.first_element) *
                              (grid.degree + 1) * n_components);
      }

      [[gnu::flatten]] void
      update(const double t, const WorldlinePoint &point, const TimeJet<double> &ramp) override
      {
        particle_f = point.f();
        interpolate(t);
        apply_envelope(point, ramp);

        Pack *source = forcing.volume.data();
        for (unsigned int e = forcing.first_element; e < forcing.end_element; ++e)
          for (unsigned int i = 0; i <= grid.degree; ++i)
            {
              const auto   c        = coefficients(e, i);
              const Values puncture = evaluate(side_of(e), c[coefficient::f]);
              unrolled<n_components>([&](const auto k) GSF_INLINE {
                // With Q' = 0 = gamma, the rate of Pi is u_xx less the terms of the field equation.
                const Fluxes<Pack> slope{Pack{},
                                         puncture.d_xx[k] * (1 / c[coefficient::inverse_jacobian])};
                *source++ =
                  volume_rates<parity, k>(c, 0., puncture.u.data(), slope).pi - puncture.d_tt[k];
              });
            }

        const Values inner = evaluate(0, coefficients(forcing.first_element, 0)[coefficient::f]);
        const Values outer = evaluate(1, coefficients(forcing.end_element, 0)[coefficient::f]);
        for (unsigned int k = 0; k < n_components; ++k)
          {
            forcing.jumps[0].variables[k] = {-inner.u[k].psi, -inner.u[k].pi, -inner.u[k].phi};
            forcing.jumps[1].variables[k] = outer.u[k];
          }
      }

      FieldState
      subtracted_at_particle(const unsigned int mode) const override
      {
        FieldState average;
        for (const unsigned int side : {0, 1})
          average.add(0.5, unpack(parity, evaluate(side, particle_f).u, mode));
        return to_hbar(average, particle_f);
      }

      Pack
      subtracted_at(const unsigned int node, const unsigned int field) const override
      {
        const unsigned int e = node / (grid.degree + 1);
        if (!forcing.volume_in(e))
          return Pack{};
        return evaluate(side_of(e), coefficients(e, node % (grid.degree + 1))[coefficient::f])
          .u[field]
          .psi;
      }

    private:
      static constexpr unsigned int n_components = field_count(parity);

      /// By side, then offset or slope, then field.
      using Amplitudes = std::array<TimeJet<Pack>, 4 * std::size_t(n_components)>;

      struct Values
      {
        std::array<Variables<Pack>, n_components> u;
        std::array<Pack, n_components>            d_tt, d_xx;
      };

      unsigned int
      side_of(const unsigned int element) const
      {
        return element < grid.particle_face ? 0 : 1;
      }

      static void
      store(const ModePuncture &puncture, const unsigned int mode, Amplitudes &amplitudes)
      {
        auto to = amplitudes.begin();
        for (const unsigned int side : {0, 1})
          for (const TimeJet<FieldValues> &from : {puncture.offset[side], puncture.slope[side]})
            {
              // The differences between fields; evaluate() divides by the powers of f.
              const TimeJet<FieldValues> u{to_evolved(from.value, 1.), to_evolved(from.first, 1.),
                                           to_evolved(from.second, 1.)};
              for (unsigned int i = first_field(parity); i < first_field(parity) + n_components;
                   ++i, ++to)
                {
                  set_mode(to->value, mode, u.value[i]);
                  set_mode(to->first, mode, u.first[i]);
                  set_mode(to->second, mode, u.second[i]);
                }
            }
      }

      /// Lagrange interpolation in the periodic table.
      void
      interpolate(const double t)
      {
        if (table.size() == 1)
          {
            current = table[0];
            return;
          }
        constexpr int                         order    = 10;
        const double                          position = t / period * double(table.size());
        const long                            first    = long(position) - order / 2 + 1;
        std::array<double, order>             nodes{};
        std::array<const Amplitudes *, order> rows{};
        for (int j = 0; j < order; ++j)
          {
            nodes[j] = double(first + j);
            rows[j]  = &table[(first + j + table.size()) % table.size()];
          }
        const auto weights = lagrange_weights(nodes, order, position);
        for (unsigned int k = 0; k < current.size(); ++k)
          {
            TimeJet<Pack> sum;
            for (int j = 0; j < order; ++j)
              {
                sum.value += weights[j] * (*rows[j])[k].value;
                sum.first += weights[j] * (*rows[j])[k].first;
                sum.second += weights[j] * (*rows[j])[k].second;
              }
            current[k] = sum;
          }
      }

      /// Multiply by the ramp, and let the time derivatives act on exp(-i m phi_p) too.
      void
      apply_envelope(const WorldlinePoint &point, const TimeJet<double> &ramp)
      {
        const double omega      = point.angular_velocity();
        const double omega_rate = -2 * omega * point.velocity() * (point.r - 3) / square(point.r);
        ImaginaryFactor turn, turn_rate;
        for (unsigned int k = 0; k < modes.size(); ++k)
          {
            turn.set(k, -modes[k].m * omega);
            turn_rate.set(k, -modes[k].m * omega_rate);
          }
        for (TimeJet<Pack> &a : current)
          {
            const Pack first  = a.first + turn * a.value;
            const Pack second = a.second + turn * (a.first + first) + turn_rate * a.value;
            a                 = {ramp.value * a.value, ramp.value * first + ramp.first * a.value,
                                 ramp.value * second + 2 * ramp.first * first + ramp.second * a.value};
          }
      }

      Values
      evaluate(const unsigned int side, const double f) const
      {
        // d ln(f)/dx = 2/r^2 =: g
        const double r = 2 / (1 - f), g = square(1 - f) / 2, g_x = -g * f * (1 - f),
                     inverse_f = 1 / f;
        Values values;
        unrolled<n_components>([&](const auto k) GSF_INLINE {
          constexpr int        n      = rescaling_power(first_field(parity) + k);
          const TimeJet<Pack> &offset = current[2 * side * n_components + k],
                              &slope  = current[(2 * side + 1) * n_components + k];
          const double scale          = n == 0 ? 1 : n == 1 ? inverse_f : square(inverse_f);
          const Pack   u              = scale * (offset.value + r * slope.value),
                     linear_x         = (scale * f) * slope.value;
          values.u[k]    = {u, scale * (offset.first + r * slope.first), linear_x - (n * g) * u};
          values.d_tt[k] = scale * (offset.second + r * slope.second);
          values.d_xx[k] = ((1 - 2 * n) * g) * linear_x + (n * (n * g * g - g_x)) * u;
        });
        return values;
      }

      std::span<const Mode>   modes;
      const Grid             &grid;
      const CoefficientTable &coefficients;
      double                  period, particle_f = 1;
      std::vector<Amplitudes> table;
      Amplitudes              current{};
    };
  } // namespace

  std::unique_ptr<Source>
  make_worldtube_source(const PackSetup &setup, const CoefficientTable &coefficients)
  {
    return with_parity(setup.modes[0].parity(), [&](const auto parity) -> std::unique_ptr<Source> {
      return std::make_unique<Worldtube<parity>>(setup, coefficients);
    });
  }
} // namespace gsf
