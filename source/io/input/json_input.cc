#include "io/input/json_input.h"

#include <gsf/base/exceptions.h>

#include <boost/algorithm/string.hpp>
#include <boost/property_tree/json_parser.hpp>

namespace gsf
{
  namespace
  {
    using Tree = boost::property_tree::ptree;

    constexpr int largest_depth = 16;

    /// The tree does not tell null from "null", so a null becomes a string that no name can be.
    const std::string null_mark(1, '\0');

    /// @p text with its nulls marked, and plain spaces and hyphens outside its strings.
    std::string
    prepared(const std::string &file, const std::string &text)
    {
      std::string result;
      int         depth = 0;
      for (std::size_t begin = 0; begin < text.size();)
        {
          const std::size_t quote   = std::min(text.find('"', begin), text.size());
          const std::string outside = normalize_text(text.substr(begin, quote - begin));
          for (const char c : outside)
            if ((depth += int(c == '{' || c == '[') - int(c == '}' || c == ']')) > largest_depth)
              throw InputError(file + ": The JSON is nested past the limit of " +
                               std::to_string(largest_depth) + " levels.");
          begin = quote + 1;
          while (begin < text.size() && text[begin] != '"')
            begin += text[begin] == '\\' ? 2 : 1;
          result += boost::replace_all_copy(outside, "null", R"("\u0000")") +
                    boost::replace_all_copy(text.substr(quote, ++begin - quote), "\t", " ");
        }
      return result;
    }

    /// deal.II writes a character other than a letter or a digit as _ and two hexadecimal digits.
    std::string
    demangled(const std::string &name)
    {
      std::string plain;
      for (std::size_t k = 0; k < name.size(); ++k)
        if (name[k] == '_' && k + 2 < name.size() &&
            std::isdigit(static_cast<unsigned char>(name[k + 1])) &&
            std::isxdigit(static_cast<unsigned char>(name[k + 2])))
          {
            plain += char(std::stoi(name.substr(k + 1, 2), nullptr, 16));
            k += 2;
          }
        else
          plain += name[k];
      return plain;
    }

    /// [1, 2] is "1; 2", [[2, 2], [3, 1]] is "2 2; 3 1", and {"a": 1} is "a: 1".
    std::string
    flattened(const Tree &node, const std::string &origin, const std::string &separator)
    {
      if (node.data() == null_mark)
        throw InputError(origin + ": A list cannot hold a null.");
      if (!node.empty() && separator.empty())
        throw InputError(origin + ": A list holds numbers, strings or pairs, and nothing deeper.");
      std::vector<std::string> entries;
      for (const auto &[name, child] : node)
        entries.push_back((name.empty() ? "" : name + ": ") +
                          flattened(child, origin, separator == " " ? "" : " "));
      return boost::trim_copy(node.data()) + boost::join(entries, separator);
    }
  } // namespace

  std::vector<Assignment>
  read_json(const std::string &file, const std::string &text)
  {
    Tree tree;
    try
      {
        std::istringstream stream(prepared(file, text));
        boost::property_tree::read_json(stream, tree);
      }
    catch (const boost::property_tree::json_parser_error &error)
      {
        throw InputError(file + ":" + std::to_string(error.line()) +
                         ": This is not valid JSON: " + error.message() + ".");
      }

    // The tree keeps the order of the names, but not their lines.
    std::size_t position  = 0;
    const auto  origin_of = [&](const std::string &name) {
      if (const std::size_t found = text.find('"' + name + '"', position);
          found != std::string::npos)
        position = found + 1;
      return file + ":" + std::to_string(1 + std::count(text.data(), text.data() + position, '\n'));
    };
    const auto name_of = [](const std::string &name) { return normalize_text(demangled(name)); };

    std::vector<Assignment> assignments;
    for (const auto &[section, keys] : tree)
      {
        if (const std::string origin = origin_of(section);
            keys.data().empty() || keys.data() == null_mark)
          assignments.push_back({name_of(section), "", "", origin});
        else
          assignments.push_back({"", name_of(section), keys.data(), origin});
        for (const auto &[key, node] : keys)
          {
            const std::string origin = origin_of(key);
            if (key.empty())
              throw InputError(origin + ": The subsection '" + section.substr(0, 60) +
                               "' must be an object of keys and values.");
            const Tree       &value   = node.get_child("value", node);
            const bool        is_null = value.data() == null_mark;
            const std::string typed   = is_null ? "" : flattened(value, origin, "; ");
            assignments.push_back({name_of(section), name_of(key), normalize_text(typed), origin,
                                   typed, !value.empty(), is_null});
          }
      }
    return assignments;
  }
} // namespace gsf
