#pragma once

#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>

#include <functional>
#include <map>
#include <memory>
#include <string>

namespace gsf
{
  /// The named numbers that a parameter file hands to a plugin.
  class PluginOptions
  {
  public:
    void
    set(const std::string &name, const double value)
    {
      values[folded(name)] = value;
    }

    bool
    has(const std::string &name) const
    {
      return values.contains(folded(name));
    }

    double
    get(const std::string &name) const
    {
      if (!has(name))
        throw InputError("The plugin needs a value for '" + name + "' in its options.");
      return values.at(folded(name));
    }

  private:
    std::map<std::string, double> values;
  };

  /// Builds the implementations of @p Interface by name.
  template <typename Interface, typename... Arguments>
  class Registry
  {
  public:
    template <typename Plugin>
    static bool
    add(const std::string &name)
    {
      factories()[folded(name)] = [](const Arguments &...arguments) {
        return std::make_unique<Plugin>(arguments...);
      };
      return true;
    }

    static std::unique_ptr<Interface>
    create(const std::string &name, const Arguments &...arguments)
    {
      if (const auto found = factories().find(folded(name)); found != factories().end())
        return found->second(arguments...);
      std::string known;
      for (const auto &entry : factories())
        known += (known.empty() ? "'" : ", '") + entry.first + "'";
      throw InputError("No plugin is called '" + name + "'. The choices are " + known + ".");
    }

  private:
    using Factory = std::function<std::unique_ptr<Interface>(const Arguments &...)>;

    static std::map<std::string, Factory> &
    factories()
    {
      static std::map<std::string, Factory> instance;
      return instance;
    }
  };
} // namespace gsf
