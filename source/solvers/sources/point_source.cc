#include <gsf/physics/fields/jumps.h>
#include <gsf/solvers/sources/source.h>

namespace gsf
{
  namespace
  {
    class PointParticleLimit : public Source
    {
    public:
      explicit PointParticleLimit(const PackSetup &setup)
        : parity(setup.modes[0].parity())
      {
        for (const Mode &mode : setup.modes)
          sources.emplace_back(EquatorialHarmonics(mode));
        forcing.jumps.push_back({setup.mesh.grid.particle_face});
      }

      void
      update(double, const WorldlinePoint &point, const TimeJet<double> &ramp) override
      {
        const double f = point.f(), v = point.velocity();
        for (unsigned int k = 0; k < sources.size(); ++k)
          {
            const FieldValues d_x = to_evolved(sources[k].jump(point).d_x, f);
            for (unsigned int i = 0; i < field_count(parity); ++i)
              {
                const Complex jump = ramp.value * d_x[first_field(parity) + i];
                set_mode(forcing.jumps[0].variables[i].phi, k, jump);
                set_mode(forcing.jumps[0].variables[i].pi, k, -v * jump);
              }
          }
      }

    private:
      Parity                   parity;
      std::vector<PointSource> sources;
    };
  } // namespace

  std::unique_ptr<Source>
  make_point_source(const PackSetup &setup)
  {
    return std::make_unique<PointParticleLimit>(setup);
  }
} // namespace gsf
