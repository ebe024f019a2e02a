#include "io/input/json_input.h"

#include <gsf/base/exceptions.h>
#include <gsf/base/paths.h>
#include <gsf/base/text.h>
#include <gsf/io/input/input_file.h>

#include <boost/algorithm/string.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <cstring>
#include <fstream>
#include <map>
#include <sstream>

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
          // Windows-1252 is Latin-1 but for these.
          constexpr std::u32string_view from_0x91 = U"\u2018\u2019\u201C\u201D\u2022\u2013\u2014";
          std::u32string                text;
          for (const unsigned char byte : bytes)
            text.push_back(byte >= 0x91 && byte <= 0x97 ? from_0x91[byte - 0x91] : byte);
          return text;
        }
    }

    bool
    among(const char32_t c, const std::u32string_view set)
    {
      return set.find(c) != std::u32string_view::npos;
    }

    constexpr std::u32string_view spaces = U" \t\f\u00A0\u2007\u2009\u202F\u3000";

    /// With plain spaces and hyphens.
    std::string
    plain(const std::string &utf8)
    {
      std::u32string text = conv::utf_to_utf<char32_t>(utf8);
      for (char32_t &c : text)
        c = among(c, spaces) ? U' ' : among(c, U"\u2010\u2011\u2013\u2212") ? U'-' : c;
      return conv::utf_to_utf<char>(text);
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
      std::string text = decode_text(bytes);
      if (std::ranges::any_of(plain(text),
                              [](const unsigned char c) { return c < ' ' && c != '\n'; }))
        throw fail("This is a binary file, not a parameter file.");
      if (boost::trim_copy(plain(text)).empty())
        throw fail("The file is empty.");
      return text;
    }

    /**
     * What is left of the @p rest of a line without its quotes, or else without its comment. In a
     * path, a # between two other characters starts no comment.
     */
    std::string
    value_of(const std::string &rest, const bool is_path)
    {
      std::u32string text = conv::utf_to_utf<char32_t>(rest);
      text.erase(0, text.find_first_not_of(spaces));
      constexpr std::u32string_view opening = U"\"'\u201C\u2018", closing = U"\"'\u201D\u2019";
      if (const std::size_t kind = opening.find(text[0]); kind != std::u32string_view::npos)
        for (std::size_t end = 1; end < text.size(); ++end)
          if (const std::size_t next = text.find_first_not_of(spaces, end + 1);
              text[end] == closing[kind] && (next == std::u32string::npos || text[next] == '#'))
            return conv::utf_to_utf<char>(text.substr(1, end - 1));

      for (std::size_t k = 0; k < text.size(); ++k)
        if (text[k] == '#' && !(is_path && k > 0 && k + 1 < text.size() &&
                                !among(text[k - 1], spaces) && !among(text[k + 1], spaces)))
          text.resize(k);
      text.resize(text.find_last_not_of(spaces) + 1);
      return conv::utf_to_utf<char>(text);
    }

    std::string
    without_comment(const std::string &line)
    {
      return boost::trim_copy(plain(line.substr(0, line.find('#'))));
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
            for (std::string next;
                 without_comment(line).ends_with('\\') && std::getline(lines, next); ++number)
              line = line.substr(0, line.rfind('\\', line.find('#'))) + boost::trim_copy(next);
            if (!without_comment(line).empty())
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
                const std::string           &typed,
                const std::string           &origin)
      {
        const std::string line    = without_comment(typed);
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
          {
            const std::string value = typed.substr(typed.find('=') + 1);
            set({section, boost::trim_copy(rest.substr(0, equals)), plain(value_of(value, false)),
                 origin, value_of(value, true)});
          }
        else if (word == "include" && !rest.empty())
          {
            if (++n_includes > 16)
              throw InputError(origin +
                               ": More than 16 files are included; does one include itself?");
            const std::size_t end = boost::to_lower_copy(typed).find(word) + word.size();
            include(file.parent_path(), value_of(typed.substr(end), true), origin);
          }
        else
          throw InputError(origin +
                           ": Expected 'set Key = value', 'subsection Name' or 'end', but found '" +
                           line.substr(0, 60) + "'.");
      }

      void
      include(const std::filesystem::path &folder,
              const std::string           &name,
              const std::string           &origin)
      {
        std::filesystem::path file;
        try
          {
            file = expand_path(name);
          }
        catch (const InputError &error)
          {
            throw InputError(origin + ": " + error.what());
          }
        // Beside the file that names it, or else, as in deal.II, in the working folder.
        if (std::error_code ignored; exists(folder / file, ignored) || !exists(file, ignored))
          file = folder / file;
        const std::size_t first = assignments.size();
        read(file, read_text(file, origin + ": "));
        for (std::size_t k = first; k < assignments.size(); ++k)
          if (!assignments[k].key.empty())
            included.emplace(name_of(assignments[k]), k);
      }

      static std::string
      name_of(const Assignment &assignment)
      {
        return folded(assignment.section) + "/" + folded(assignment.key);
      }

      void
      set(const Assignment &assignment)
      {
        // All that stays of a replaced statement is that its section exists.
        if (const auto earlier = included.extract(name_of(assignment)))
          assignments[earlier.mapped()].key.clear();
        assignments.push_back(assignment);
      }

      /// The statements of the included files that have been read to their end.
      std::map<std::string, std::size_t> included;

      std::vector<Assignment> open_sections;
      unsigned int            n_includes = 0;
    };
  } // namespace

  std::string
  decode_text(const std::string &bytes)
  {
    const std::u32string decoded = decode(bytes);
    std::u32string       text;
    for (std::size_t k = 0; k < decoded.size(); ++k)
      // Byte-order marks, zero-width spaces and DOS's end-of-file mark vanish.
      if (const char32_t c = decoded[k];
          !among(c, U"\uFEFF\u200B\x1A") && !(c == '\r' && decoded[k + 1] == '\n'))
        text += c == '\r' ? U'\n' : c;
    return conv::utf_to_utf<char>(text);
  }

  std::string
  normalize_text(const std::string &bytes)
  {
    return plain(decode_text(bytes));
  }

  std::vector<Assignment>
  read_assignments(const std::filesystem::path &file)
  {
    const std::string text = read_text(file, "");
    if (boost::trim_left_copy(plain(text)).starts_with('{'))
      return read_json(file.string(), text);
    PrmReader reader;
    reader.read(file, text);
    return reader.assignments;
  }
} // namespace gsf
