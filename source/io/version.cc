#include <gsf/base/exceptions.h>
#include <gsf/io/version.h>

#include <string_view>

namespace gsf
{
  namespace
  {
    constexpr std::string_view whole = GSF_VERSION, series = whole.substr(0, whole.rfind('.'));
    static_assert(std::string_view(interface_mark).find(series) != std::string_view::npos,
                  "interface_mark has to name this version's major and minor number.");
  } // namespace

  const char *
  version()
  {
    return GSF_VERSION;
  }
} // namespace gsf
