#pragma once

#include <gsf/io/input/keys.h>

#include <boost/algorithm/string/join.hpp>

#include <algorithm>

/// The parsers from which keys are made. A `member` is a pointer to a member of Settings, or a
/// function from Settings to a reference. A parser without one only fills Settings::values.
namespace gsf::key_parsers
{
  using Parser = Key::Parser;

  template <typename Number>
  std::string
  range_text(const Number low, const Number high)
  {
    if constexpr (std::is_integral_v<Number>)
      return "a whole number from " + std::to_string(low) + " to " + std::to_string(high);
    else
      return "a number from " + to_text(low) + " to " + to_text(high);
  }

  template <typename Number>
  Number
  parse_within(const std::string &text, const Number low, const Number high)
  {
    const double value = parse_number(text);
    if (value < low || value > high || (std::is_integral_v<Number> && value != std::round(value)))
      throw InputError("'" + text.substr(0, 60) + "' is " +
                       (value < 0 && low >= 0 ? "negative" : "outside the limits") +
                       ": it must be " + range_text(low, high) + ".");
    return Number(value);
  }

  /// With an @p unset word, such as "" or "auto", the number is optional.
  template <typename Number>
  Parser
  number(const Number low, const Number high, const std::optional<std::string> &unset = {})
  {
    return {(unset && !unset->empty() ? *unset + ", or " : "") + range_text(low, high),
            [=](const std::string &text, Settings &) {
              return folded(text) == unset ? folded(text) : to_text(parse_within(text, low, high));
            }};
  }

  /// An optional member also takes the word @p unset.
  template <typename Member, typename Number>
  Parser
  number(const Member       member,
         const Number       low,
         const Number       high,
         const std::string &unset = "auto")
  {
    constexpr bool is_optional =
      std::is_same_v<std::invoke_result_t<Member, Settings &>, std::optional<Number> &>;
    const Parser plain = number(low, high, is_optional ? std::optional(unset) : std::nullopt);
    return {plain.description, [=](const std::string &text, Settings &s) {
              std::string spelling   = plain.store(text, s);
              std::invoke(member, s) = {};
              if (spelling != unset)
                std::invoke(member, s) = Number(parse_number(spelling));
              return spelling;
            }};
  }

  /// A member of one of the groups of options in Settings.
  template <typename Options, typename Value>
  auto
  in(Options Settings::*group, Value Options::*member)
  {
    return [=](Settings &s) -> Value & { return s.*group.*member; };
  }

  inline InputError
  not_a_choice(const std::string &text, const std::string &choices)
  {
    return InputError("'" + text.substr(0, 60) + "' is not a choice: it must be " + choices + ".");
  }

  inline Parser
  choice(const std::vector<std::string> &names)
  {
    const std::string description = boost::join(names, " or ");
    return {description, [=](const std::string &text, Settings &) {
              if (const auto name = std::ranges::find(names, folded(text), folded);
                  name != names.end())
                return *name;
              throw not_a_choice(text, description);
            }};
  }

  /// A later name for the same value is a synonym.
  template <typename Member,
            typename Value = std::remove_cvref_t<std::invoke_result_t<Member, Settings &>>>
  Parser
  choice(const Member member, const std::vector<std::pair<std::string, Value>> &choices)
  {
    const auto standard_name = [=](const Value value) {
      return std::ranges::find(choices, value, &std::pair<std::string, Value>::second)->first;
    };
    std::vector<std::string> names;
    for (const auto &[name, value] : choices)
      if (standard_name(value) == name)
        names.push_back(name);
    const std::string description = boost::join(names, " or ");
    return {description, [=](const std::string &text, Settings &s) {
              for (const auto &[name, value] : choices)
                if (folded(name) == folded(text))
                  return standard_name(std::invoke(member, s) = value);
              throw not_a_choice(text, description);
            }};
  }

  template <typename Member>
  Parser
  flag(const Member member)
  {
    return choice(member, {{"true", true}, {"false", false}, {"yes", true}, {"no", false}});
  }

  /// Entries between semicolons; @p store takes one and returns its standard spelling.
  template <typename Store>
  Parser
  list(const std::string &description, const Store store)
  {
    return {description,
            [=](const std::string &text, Settings &s) {
              std::vector<std::string> entries = split(text, ";");
              for (std::string &entry : entries)
                entry = store(entry, s);
              return boost::join(entries, "; ");
            },
            true};
  }

  /// Marks the values of @p parser as names of files, which keep every character as it was typed.
  inline Parser
  verbatim(Parser parser)
  {
    parser.is_verbatim = true;
    return parser;
  }

  /// The name of a file or folder, in which ~ and variables are expanded.
  template <typename Member>
  Parser
  path(const Member member, const std::string &description = "a path")
  {
    return verbatim({description, [=](const std::string &text, Settings &s) {
                       const std::string expanded = expand_path(text);
                       std::invoke(member, s)     = expanded;
                       return escape_path(expanded);
                     }});
  }

  /// The two halves of an entry that has the given @p form.
  inline std::vector<std::string>
  two_parts(const std::string &text, const std::string &separators, const std::string &form)
  {
    std::vector<std::string> parts = split(text, separators);
    if (parts.size() != 2)
      throw InputError("'" + text.substr(0, 60) + "' is not of the form '" + form +
                       "'. Put semicolons between entries.");
    return parts;
  }
} // namespace gsf::key_parsers
