#pragma once

#include <gsf/base/numbers.h>

#include <boost/endian/conversion.hpp>

#include <bit>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

// Every number, counts too, travels as a little-endian double. A text is its length and its
// bytes, padded to whole doubles. One transfer() serves both directions.
namespace gsf
{
  struct ByteWriter
  {
    template <typename... Values>
    ByteWriter &
    operator()(const Values &...values)
    {
      (put(values), ...);
      return *this;
    }

    template <typename Entry>
    const std::vector<Entry> &
    sized(const std::vector<Entry> &entries)
    {
      put(entries.size());
      return entries;
    }

    std::string bytes{};

  private:
    template <typename Number>
    void
    put(const Number &number)
    {
      const auto word =
        boost::endian::native_to_little(std::bit_cast<std::uint64_t>(double(number)));
      bytes.append(reinterpret_cast<const char *>(&word), sizeof(word));
    }

    void
    put(const Complex &z)
    {
      (*this)(z.real(), z.imag());
    }

    void
    put(const std::string &text)
    {
      put(text.size());
      bytes.append(text).append(-text.size() % sizeof(double), '\0');
    }

    template <typename Entry>
    void
    put(const std::vector<Entry> &entries)
    {
      for (const Entry &entry : sized(entries))
        put(entry);
    }

    template <typename Value>
    void
    put(const std::map<std::string, Value> &entries)
    {
      put(entries.size());
      for (const auto &[name, value] : entries)
        (*this)(name, value);
    }
  };

  struct ByteReader
  {
    template <typename... Values>
    void
    operator()(Values &...values)
    {
      (get(values), ...);
    }

    template <typename Value = double>
    Value
    next()
    {
      Value value{};
      get(value);
      return value;
    }

    template <typename Entry>
    std::vector<Entry> &
    sized(std::vector<Entry> &entries)
    {
      entries.resize(next<std::size_t>());
      return entries;
    }

    std::string_view bytes;

  private:
    std::string_view
    take(const std::size_t count)
    {
      if (bytes.size() < count)
        throw std::runtime_error("A saved or sent mode ends early.");
      const std::string_view taken = bytes.substr(0, count);
      bytes.remove_prefix(count);
      return taken;
    }

    template <typename Number>
    void
    get(Number &number)
    {
      number = Number(std::bit_cast<double>(boost::endian::load_little_u64(
        reinterpret_cast<const unsigned char *>(take(sizeof(double)).data()))));
    }

    void
    get(Complex &z)
    {
      z.real(next());
      z.imag(next());
    }

    void
    get(std::string &text)
    {
      text = take(next<std::size_t>());
      take(-text.size() % sizeof(double));
    }

    template <typename Entry>
    void
    get(std::vector<Entry> &entries)
    {
      for (Entry &entry : sized(entries))
        get(entry);
    }

    template <typename Value>
    void
    get(std::map<std::string, Value> &entries)
    {
      for (auto count = next<std::size_t>(); count > 0; --count)
        get(entries[next<std::string>()]);
    }
  };
} // namespace gsf
