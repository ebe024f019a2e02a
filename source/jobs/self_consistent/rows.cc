#include "jobs/self_consistent/rows.h"

#include <gsf/base/lagrange.h>

#include <boost/iterator/counting_iterator.hpp>

#include <unistd.h>

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace gsf::self_consistent
{
  namespace
  {
    unsigned long
    extended(const unsigned long checksum, const std::span<const double> values)
    {
      return crc32_z(checksum, reinterpret_cast<const Bytef *>(values.data()), values.size_bytes());
    }
  } // namespace

  Rows::Rows(const std::size_t width, const std::filesystem::path &path)
    : width(width)
    , name(path.empty() ? "A temporary file" : path.string())
    , file(path.empty() ? std::tmpfile() : std::fopen(path.c_str(), "a+e"), std::fclose)
  {
    if (!file)
      fail();
  }

  void
  Rows::fail() const
  {
    throw std::runtime_error(name + " cannot be used: " + std::strerror(errno) + ".");
  }

  void
  Rows::append(const std::span<const double> rows)
  {
    // zlib would take no data for a request to start afresh.
    if (rows.empty())
      return;
    if (std::fwrite(rows.data(), sizeof(double), rows.size(), file.get()) != rows.size() ||
        std::fflush(file.get()) != 0)
      fail();
    size += rows.size() / width;
    checksum = extended(checksum, rows);
  }

  bool
  Rows::keep(const std::size_t count, const unsigned long expected)
  {
    constexpr std::size_t piece = 256;
    const std::size_t     bytes = width * sizeof(double);
    size     = std::min<std::size_t>(count, lseek(fileno(file.get()), 0, SEEK_END) / bytes);
    checksum = 0;
    for (std::size_t first = 0; first < size; first += piece)
      checksum = extended(checksum, read(first, std::min(piece, size - first)));
    const bool is_whole = size == count && checksum == expected;
    if (!is_whole)
      size = checksum = 0;
    if (ftruncate(fileno(file.get()), off_t(size * bytes)) != 0)
      fail();
    return is_whole;
  }

  std::vector<double>
  Rows::read(const std::size_t first, const std::size_t count) const
  {
    std::vector<double> values(count * width);
    const std::size_t   bytes = values.size() * sizeof(double);
    errno                     = ENODATA;
    if (pread(fileno(file.get()), values.data(), bytes, off_t(first * width * sizeof(double))) !=
        ssize_t(bytes))
      fail();
    return values;
  }

  std::size_t
  Rows::count_until(const double time) const
  {
    using Number =
      boost::counting_iterator<std::size_t, std::random_access_iterator_tag, std::ptrdiff_t>;
    return *std::partition_point(Number(0), Number(size),
                                 [&](const std::size_t k) { return read(k)[0] <= time; });
  }

  std::vector<double>
  Rows::Cursor::at(const double time, const bool derivative)
  {
    const std::size_t width = rows.width, n = std::min(order, rows.size), last = rows.size - n;
    const auto        time_of = [&](const std::size_t j) { return window[j * width]; };
    // The time lies between the middle two rows of the window, if there are rows enough.
    if (window.size() != n * width || (first > 0 && time < time_of(n / 2 - 1)) ||
        (first < last && time >= time_of(n / 2)))
      {
        const bool is_next =
          !window.empty() && n == order && time >= time_of(n / 2) && time < time_of(n / 2 + 1);
        first =
          is_next ? first + 1 : std::min(std::max(rows.count_until(time), n / 2) - n / 2, last);
        window = rows.read(first, n);
      }

    std::array<double, order> times{};
    for (std::size_t j = 0; j < n; ++j)
      times[j] = time_of(j);
    const auto weights =
      derivative ? lagrange_slopes(times, n, time) : lagrange_weights(times, n, time);
    std::vector<double> row(width);
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t k = 0; k < width; ++k)
        row[k] += weights[j] * window[j * width + k];
    return row;
  }
} // namespace gsf::self_consistent
