#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>
#include <gsf/io/input_file.h>

#include <boost/algorithm/string.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <boost/property_tree/json_parser.hpp>

#include <cstring>
#include <fstream>

namespace gsf
{
  namespace
  {
    namespace conv = boost::locale::conv;

    constexpr std::size_t largest_file = 1 << 20;

    template <typename Unit>
    std::u32string
    decode_units(const std::string &bytes, const bool big_endian)
    {
      std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
      for (std::size_t k = 0; k < units.size() * sizeof(Unit); ++k)
        {
          const std::size_t place =
            big_endian ? sizeof(Unit) - 1 - k % sizeof(Unit) : k % sizeof(Unit);
          units[k / sizeof(Unit)] |=
            Unit(Unit(static_cast<unsigned char>(bytes[k])) << (8 * place));
        }
      return conv::utf_to_utf<char32_t>(units);
    }

    std::u32string
    decode(const std::string &bytes)
    {
      // Without a byte-order mark, the zero bytes of the first, ASCII, character give the layout.
      if (bytes.size() >= 4)
        {
          if (bytes[0] == 0 && bytes[1] == 0)
            return decode_units<char32_t>(bytes, true);
          if (bytes[2] == 0 && bytes[3] == 0)
            return decode_units<char32_t>(bytes, false);
          if (bytes[0] == 0 || bytes.starts_with("\xFE\xFF"))
            return decode_units<char16_t>(bytes, true);
          if (bytes[1] == 0 || bytes.starts_with("\xFF\xFE"))
            return decode_units<char16_t>(bytes, false);
        }
      try
        {
          return conv::utf_to_utf<char32_t>(bytes, conv::stop);
        }
      catch (const conv::conversion_error &)
        {
          std::u32string latin1;
          for (const unsigned char byte : bytes)
            latin1.push_back(byte);
          return latin1;
        }
    }

    std::string
    read_text(const std::filesystem::path &file, const std::string &prefix)
    {
      const auto fail = [&](const std::string &cause) {
        return InputError(prefix + file.string() + ": " + cause);
      };
      std::error_code ignored;
      if (is_directory(file, ignored))
        throw fail("This is a directory, not a parameter file.");
      std::ifstream stream(file, std::ios::binary);
      if (!stream)
        throw fail(std::string("The file cannot be read: ") + std::strerror(errno) + ".");
      std::string bytes(largest_file + 1, 0);
      bytes.resize(stream.read(bytes.data(), std::streamsize(bytes.size())).gcount());
      if (bytes.size() > largest_file)
        throw fail("The file is past the size limit of 1 MiB.");
      std::string text = normalize_text(bytes);
      if (std::ranges::any_of(text, [](const unsigned char c) { return c < ' ' && c != '\n'; }))
        throw fail("This is a binary file, not a parameter file.");
      if (boost::trim_copy(text).empty())
        throw fail("The file is empty.");
      return text;
    }

    std::string
    unquoted(const std::string &value)
    {
      const bool quoted =
        value.size() >= 2 && value.front() == value.back() && (value[0] == '"' || value[0] == '\'');
      return quoted ? value.substr(1, value.size() - 2) : value;
    }

    class PrmReader
    {
    public:
      void
      read(const std::filesystem::path &file, const std::string &text)
      {
        const std::size_t  depth = open_sections.size();
        std::istringstream lines(text);
        unsigned int       number = 0;
        for (std::string line; std::getline(lines, line);)
          {
            const std::string origin = file.string() + ":" + std::to_string(++number);
            const auto        strip  = [](const std::string &raw) {
              return boost::trim_copy(raw.substr(0, raw.find('#')));
            };
            line = strip(line);
            for (std::string next; line.ends_with('\\') && std::getline(lines, next); ++number)
              line.replace(line.size() - 1, 1, strip(next));
            if (!line.empty())
              statement(file, line, origin);
          }
        if (open_sections.size() > depth)
          throw InputError(open_sections.back().origin + ": The subsection '" +
                           open_sections.back().section + "' has no 'end'.");
      }

      std::vector<Assignment> assignments;

    private:
      void
      statement(const std::filesystem::path &file,
                const std::string           &line,
                const std::string           &origin)
      {
        const std::size_t space   = std::min(line.find(' '), line.size());
        const std::string word    = folded(line.substr(0, space)),
                          rest    = boost::trim_copy(line.substr(space));
        const std::string section = open_sections.empty() ? "" : open_sections.back().section;
        if (word == "subsection" && !rest.empty())
          {
            if (!open_sections.empty())
              throw InputError(origin + ": The subsection '" + section +
                               "' needs its 'end' before another one starts.");
            open_sections.push_back({rest, "", "", origin});
            assignments.push_back(open_sections.back());
          }
        else if (word == "end" && rest.empty())
          {
            if (open_sections.empty())
              throw InputError(origin + ": This 'end' closes no subsection.");
            open_sections.pop_back();
          }
        else if (const std::size_t equals = rest.find('=');
                 word == "set" && equals != std::string::npos && equals > 0)
          assignments.push_back({section, boost::trim_copy(rest.substr(0, equals)),
                                 unquoted(boost::trim_copy(rest.substr(equals + 1))), origin});
        else if (word == "include" && !rest.empty())
          {
            if (++n_includes > 16)
              throw InputError(origin +
                               ": More than 16 files are included; does one include itself?");
            const std::filesystem::path included = file.parent_path() / unquoted(rest);
            read(included, read_text(included, origin + ": "));
          }
        else
          throw InputError(origin +
                           ": Expected 'set Key = value', 'subsection Name' or 'end', but found '" +
                           line.substr(0, 60) + "'.");
      }

      std::vector<Assignment> open_sections;
      unsigned int            n_includes = 0;
    };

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

    std::vector<Assignment>
    read_json(const std::string &file, const std::string &text)
    {
      if (std::ranges::count(text, '{') + std::ranges::count(text, '[') > 1000)
        throw InputError(file + ": The JSON has more than the limit of 1000 objects and arrays.");
      boost::property_tree::ptree tree;
      try
        {
          std::istringstream stream(text);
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
        return file + ":" +
               std::to_string(1 + std::count(text.data(), text.data() + position, '\n'));
      };

      std::vector<Assignment> assignments;
      for (const auto &[section, keys] : tree)
        {
          if (const std::string origin = origin_of(section); keys.data().empty())
            assignments.push_back({demangled(section), "", "", origin});
          else
            assignments.push_back({"", demangled(section), keys.data(), origin});
          for (const auto &[key, node] : keys)
            {
              const std::string origin = origin_of(key);
              const auto       &value  = node.get_child("value", node);
              if (!value.empty() || key.empty())
                throw InputError(origin +
                                 ": A key takes one string or number; write a list as \"1; 2\".");
              assignments.push_back(
                {demangled(section), demangled(key), boost::trim_copy(value.data()), origin});
            }
        }
      return assignments;
    }
  } // namespace

  std::string
  normalize_text(const std::string &bytes)
  {
    const std::u32string decoded = decode(bytes);
    std::u32string       text;
    for (std::size_t k = 0; k < decoded.size(); ++k)
      {
        const char32_t c     = decoded[k];
        const auto     among = [&](const std::u32string_view set) {
          return set.find(c) != std::u32string_view::npos;
        };
        // Byte-order marks, zero-width spaces and DOS's end-of-file mark vanish.
        if (among(U"\uFEFF\u200B\x1A") || (c == '\r' && decoded[k + 1] == '\n'))
          continue;
        text += c == '\r'                                      ? U'\n'
                : among(U"\t\f\u00A0\u2007\u2009\u202F\u3000") ? U' '
                : among(U"\u2010\u2011\u2013\u2212")           ? U'-'
                                                               : c;
      }
    return conv::utf_to_utf<char>(text);
  }

  std::vector<Assignment>
  read_assignments(const std::filesystem::path &file)
  {
    const std::string text = read_text(file, "");
    if (boost::trim_left_copy(text).starts_with('{'))
      return read_json(file.string(), text);
    PrmReader reader;
    reader.read(file, text);
    return reader.assignments;
  }
} // namespace gsf
