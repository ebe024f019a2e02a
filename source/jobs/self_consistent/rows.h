#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

namespace gsf::self_consistent
{
  /// A table of doubles that grows on the disk, so that a long run needs no more memory than a
  /// short one. Its first column is a time, which rises. Several threads may read it at once.
  class Rows
  {
  public:
    /// Without a @p path it is a temporary file. One that exists keeps its rows until keep().
    Rows(std::size_t width, const std::filesystem::path &path = {});

    void
    append(std::span<const double> rows);

    /// Drop all but the first @p count rows. If they do not have the @p checksum, drop all and
    /// return false.
    bool
    keep(std::size_t count, unsigned long checksum);

    std::vector<double>
    read(std::size_t first, std::size_t count = 1) const;

    /// The number of rows up to @p time.
    std::size_t
    count_until(double time) const;

    /// Interpolates between the rows. It is fastest if the times rise.
    class Cursor
    {
    public:
      explicit Cursor(const Rows &rows)
        : rows(rows)
      {
      }

      /// The row at @p time, or its derivative.
      std::vector<double>
      at(double time, bool derivative = false);

    private:
      const Rows         &rows;
      std::size_t         first = 0;
      std::vector<double> window;
    };

    /// The rows that enter an interpolation.
    static constexpr std::size_t order = 8;

    const std::size_t width;
    std::size_t       size     = 0;
    unsigned long     checksum = 0;

  private:
    [[noreturn]] void
    fail() const;

    const std::string                                name;
    std::unique_ptr<std::FILE, int (*)(std::FILE *)> file;
  };
} // namespace gsf::self_consistent
