// A worldline plugin: a geodesic that is given by its turning points.
#include <gsf/physics/orbits/worldline.h>

namespace
{
  class Apsides : public gsf::GeodesicWorldline
  {
  public:
    Apsides(const gsf::OrbitalElements &, const gsf::PluginOptions &options)
      : GeodesicWorldline(elements_of(options.get("periastron"), options.get("apastron")))
    {
    }

  private:
    static gsf::OrbitalElements
    elements_of(const double near, const double far)
    {
      return {2 * near * far / (near + far), (far - near) / (far + near)};
    }
  };
} // namespace

GSF_REGISTER_WORLDLINE(Apsides, "apsides");
