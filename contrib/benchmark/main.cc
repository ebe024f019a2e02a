#include "benchmark.h"

#include <cstdio>
#include <stdexcept>

int
main(const int argc, char **argv)
try
  {
    const std::string command = argc > 1 ? argv[1] : "kernel";
    if (command == "kernel")
      gsf::benchmark::time_kernel();
    else if (command == "fit")
      gsf::benchmark::check_fits({argv + 2, argv + argc});
    else if (command == "steps")
      gsf::benchmark::check_steps({argv + 2, argv + argc});
    else
      throw std::runtime_error(
        "Usage: gsf_benchmark [kernel | fit [name=value,...] Key=value... | steps Key=value...]");
    return 0;
  }
catch (const std::exception &error)
  {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
