#include <gsf/base/larger.h>
#include <gsf/observables/results.h>

namespace gsf
{
  double
  ForceComponent::peak() const
  {
    double largest = 0;
    for (unsigned int k = 0; k < conservative.size(); ++k)
      largest = larger(largest, std::abs(conservative[k] + dissipative[k]));
    return largest;
  }

  void
  thin_out(std::vector<double> &values, const unsigned int stride)
  {
    for (std::size_t k = 0; k < values.size() / stride; ++k)
      values[k] = values[k * stride];
    values.resize(values.size() / stride);
  }

  void
  Results::keep_phases(const unsigned int stride)
  {
    const auto thin = [&](std::vector<double> &values) { thin_out(values, stride); };
    thin(chi);
    for (unsigned int a = 0; a < 3; ++a)
      {
        if (self_force)
          for (const auto part : {&ForceComponent::conservative, &ForceComponent::dissipative,
                                  &ForceComponent::error})
            thin(self_force->force[a].*part);
        for (Multipole &multipole : multipoles)
          {
            thin(multipole.regular.force[a]);
            thin(multipole.error.force[a]);
          }
      }
  }
} // namespace gsf
