#include <gsf/physics/schwarzschild.h>

namespace gsf
{
  namespace
  {
    // z = r/2 - 1 solves z + ln z = x/2 - 1. Lambert's W would need exp(x/2), which overflows.
    double
    horizon_distance(const double x)
    {
      const double target = x / 2 - 1;
      if (target < -40)
        return std::exp(target);
      double z = target < 1 ? std::exp(target - 1) : target - std::log(target);
      for (unsigned int iteration = 0; iteration < 50; ++iteration)
        {
          const double change = (target - z - std::log(z)) / (1 + z);
          z += z * change;
          if (std::abs(change) < 1e-9)
            break;
        }
      return z;
    }
  } // namespace

  double
  metric_f_at_tortoise(const double x)
  {
    const double z = horizon_distance(x);
    return z / (1 + z);
  }

  double
  radius_at_tortoise(const double x)
  {
    return 2 * (1 + horizon_distance(x));
  }
} // namespace gsf
