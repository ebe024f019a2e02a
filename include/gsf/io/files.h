#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace gsf
{
  /// A file that gets its name only when it is complete, and is removed otherwise.
  class PendingFile
  {
  public:
    explicit PendingFile(std::filesystem::path target);
    PendingFile(const PendingFile &) = delete;
    ~PendingFile();

    /// With @p durable the data reach the disk first, so that they survive a power cut too.
    void
    commit(bool durable = true);

    const std::filesystem::path target, temporary;

  private:
    bool committed = false;
  };

  /// Write all of @p contents or nothing. Throws std::runtime_error with the cause.
  void
  write_file(const std::filesystem::path &file, const std::string &contents, bool durable = true);

  /// Write to the standard output, at once. Throws std::runtime_error with the cause.
  void
  print(const std::string &text);

  std::optional<std::string>
  read_file(const std::filesystem::path &file);

  /// The @p bytes and their CRC-32, as a little-endian double.
  std::string
  sealed(std::string bytes);

  /// The bytes that were sealed; none if they are cut short or damaged.
  std::string_view
  unsealed(std::string_view bytes);
} // namespace gsf
