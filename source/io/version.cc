#include <gsf/io/version.h>

namespace gsf
{
  const char *
  version()
  {
    return GSF_VERSION;
  }
} // namespace gsf
