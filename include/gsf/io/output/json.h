#pragma once

#include <gsf/base/text.h>
#include <gsf/io/version.h>
#include <gsf/observables/results.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/format.hpp>

namespace gsf
{
  /// The text of a JSON value. Boost.PropertyTree would put numbers in quotes.
  struct Json
  {
    using Members = std::vector<std::pair<std::string, Json>>;

    Json(const double value)
      : text(to_text(value + 0.))
    {
      if (!std::isfinite(value))
        throw std::runtime_error("A result is not a finite number.");
    }

    Json(const int value)
      : text(std::to_string(value))
    {
    }

    Json(const bool value)
      : text(value ? "true" : "false")
    {
    }

    Json(const char *value)
      : Json(std::string(value))
    {
    }

    Json(const std::string &value)
      : text("\"")
    {
      for (const unsigned char c : value)
        text += c < ' ' || c == '"' || c == '\\' ? str(boost::format("\\u%04x") % int(c))
                                                 : std::string(1, char(c));
      text += '"';
    }

    Json(const std::vector<double> &values)
    {
      for (const double value : values)
        text += (text.empty() ? "" : ", ") + Json(value).text;
      text = "[" + text + "]";
    }

    Json(const Estimate &estimate)
      : Json(Members{{"value", estimate.value}, {"error", estimate.error}})
    {
    }

    Json(const Members &members)
    {
      for (const auto &[name, value] : members)
        text += (text.empty() ? "\n" : ",\n") + Json(name).text + ": " + value.text;
      text = "{" + boost::replace_all_copy(text, "\n", "\n  ") + "\n}";
    }

    template <typename Value>
    Json(const std::map<std::string, Value> &values)
      : Json(Members(values.begin(), values.end()))
    {
    }

    std::string text;
  };

  /// A summary.json: the versions, and then the @p members. Throws if a number is not finite.
  inline std::string
  summary_text(Json::Members members)
  {
    members.insert(members.begin(),
                   {{"format_version", format_version}, {"program_version", version()}});
    return Json(members).text + "\n";
  }
} // namespace gsf
