#include <gsf/engine/solve.h>
#include <gsf/io/input/parameters.h>

#include <iostream>

int
main()
{
  const auto solution = gsf::solve(gsf::make_settings("example", {}, {"Radius=10"}));
  const auto redshift = solution.results.self_force.value().redshift;
  std::cout << "Delta U = " << redshift.value << " +- " << redshift.error << "\n";
}
