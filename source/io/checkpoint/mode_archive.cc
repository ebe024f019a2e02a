#include "solvers/mode_transfer.h"

#include <gsf/io/checkpoint/mode_archive.h>
#include <gsf/io/version.h>

#include <zlib.h>

namespace gsf
{
  namespace
  {
    constexpr std::string_view magic = "GSFMODES";

    double
    checksum(const std::string_view bytes)
    {
      return double(crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
    }
  } // namespace

  std::string
  to_bytes(const std::vector<ModeSolution> &solutions, const std::string &identity)
  {
    ByteWriter writer{std::string(magic)};
    writer(format_version, identity);
    for (const ModeSolution &solution : writer.sized(solutions))
      transfer(writer, solution, format_version);
    writer(checksum(writer.bytes));
    return std::move(writer.bytes);
  }

  std::optional<ModeArchive>
  read_archive(const std::string &bytes)
  {
    if (!bytes.starts_with(magic) || bytes.size() < magic.size() + 3 * sizeof(double))
      return std::nullopt;
    const std::string_view body(bytes.data(), bytes.size() - sizeof(double));
    if (ByteReader{std::string_view(bytes).substr(body.size())}.next() != checksum(body))
      return std::nullopt;

    ByteReader   reader{body.substr(magic.size())};
    const double format = reader.next();
    if (format > format_version)
      throw std::runtime_error("The checkpoint is from a later version of gsf_solver.");
    ModeArchive archive;
    if (format > 1)
      reader(archive.identity.emplace());
    for (ModeSolution &solution : reader.sized(archive.solutions))
      transfer(reader, solution, int(format));
    return archive;
  }

  std::optional<std::vector<ModeSolution>>
  from_bytes(const std::string &bytes)
  {
    auto archive = read_archive(bytes);
    return archive ? std::optional(std::move(archive->solutions)) : std::nullopt;
  }
} // namespace gsf
