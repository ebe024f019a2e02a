#include "engine/plugins.h"

#include <gsf/io/input/parameters.h>

#include <deal.II/base/parameter_handler.h>

#include <algorithm>
#include <sstream>

namespace gsf
{
  namespace
  {
    /// In quotes, if a reader could take it for anything else.
    std::string
    as_typed(const std::string &value)
    {
      const bool is_plain = value.find_first_of("#\"'\\") == std::string::npos &&
                            value == normalize_text(value) && !value.starts_with(' ') &&
                            !value.ends_with(' ') && !value.starts_with("\xE2\x80");
      const char quote = value.find('"') == std::string::npos ? '"' : '\'';
      return is_plain ? value : quote + value + quote;
    }
  } // namespace

  std::string
  parameter_file_text(const std::map<std::string, std::string> &values)
  {
    std::vector<std::string> libraries;
    if (const auto named = values.find("Run/Plugin libraries"); named != values.end())
      std::ranges::transform(split(named->second, ";"), std::back_inserter(libraries), expand_path);

    dealii::ParameterHandler handler;
    for (const Key &key : parameter_keys())
      {
        if (missing_library(key.path(), libraries))
          continue;
        handler.enter_subsection(key.section);
        handler.declare_entry(
          key.name,
          values.contains(key.path()) ? as_typed(values.at(key.path())) : key.default_value,
          dealii::Patterns::Anything(), key.help + " Values: " + key.parser.description + ".");
        handler.leave_subsection();
      }
    std::ostringstream text;
    handler.print_parameters(text, dealii::ParameterHandler::PRM |
                                     dealii::ParameterHandler::KeepDeclarationOrder);
    return text.str();
  }

  std::string
  parameter_manual()
  {
    std::string text =
      "# Parameters\n\n"
      "`gsf_solver --print-manual` generates this page. Lengths and times are in units of M.\n"
      "[Running](running.md) has the file's syntax, and what setting a Grid or Evolution key "
      "implies.\n";
    std::string section;
    for (const Key &key : parameter_keys())
      {
        if (std::exchange(section, key.section) != key.section)
          text +=
            "\n## " + section + "\n\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n";
        text += "| `" + key.name + "` | " + key.default_value + " | " + key.parser.description +
                " | " + key.help + " |\n";
      }
    return text;
  }
} // namespace gsf
