#include <gsf/base/exceptions.h>
#include <gsf/base/paths.h>

#include <boost/algorithm/string/replace.hpp>

#include <pwd.h>

#include <algorithm>
#include <array>

namespace gsf
{
  namespace
  {
    std::string
    variable(const std::string &name)
    {
      const char *const value = std::getenv(name.c_str());
      if (value == nullptr || *value == 0)
        throw InputError("The environment variable " + name.substr(0, 60) + " is " +
                         (value == nullptr ? "not set" : "empty") +
                         ". Write $$ for a dollar sign.");
      return value;
    }

    std::string
    home_of(const std::string &user)
    {
      if (user.empty())
        return variable("HOME");
      passwd                  entry{}, *found = nullptr;
      std::array<char, 16384> buffer{};
      getpwnam_r(user.c_str(), &entry, buffer.data(), buffer.size(), &found);
      if (found == nullptr)
        throw InputError("There is no user '" + user.substr(0, 60) +
                         "'. Write ./~ for a name that starts with a tilde.");
      return found->pw_dir;
    }

    bool
    is_name_character(const unsigned char c)
    {
      return c == '_' || (c < 128 && std::isalnum(c) != 0);
    }
  } // namespace

  std::string
  expand_path(const std::string &text)
  {
    if (text.empty())
      throw InputError("The name is empty.");
    std::string path;
    auto        next = text.begin();
    if (*next == '~')
      {
        next = std::ranges::find(text, '/');
        path = home_of({text.begin() + 1, next});
      }
    while (next != text.end())
      if (const char c = *next++; c != '$' || next == text.end())
        path += c;
      else if (*next == '$')
        path += *next++;
      else if (*next == '{')
        {
          const auto end = std::find_if_not(++next, text.end(), is_name_character);
          if (end == next || end == text.end() || *end != '}')
            throw InputError("A variable is written as $NAME or ${NAME}.");
          path += variable({next, end});
          next = end + 1;
        }
      else
        {
          const auto end = std::find_if_not(next, text.end(), is_name_character);
          path += end == next ? "$" : variable({next, end});
          next = end;
        }
    if (std::ranges::any_of(path, [](const unsigned char c) { return c < ' ' && c != '\t'; }))
      throw InputError("The name holds a control character.");
    return path;
  }

  std::string
  escape_path(const std::string &path)
  {
    return (path.starts_with('~') ? "./" : "") + boost::replace_all_copy(path, "$", "$$");
  }
} // namespace gsf
