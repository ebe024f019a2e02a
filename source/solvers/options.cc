#include <gsf/solvers/options.h>

namespace gsf
{
  InputError
  SolverOptions::error(const std::initializer_list<const char *> keys,
                       const std::string                        &message) const
  {
    for (const char *key : keys)
      if (origins.contains(key))
        return InputError(origins.at(key) + ": " + message);
    return InputError(file_name + ": " + message);
  }
} // namespace gsf
