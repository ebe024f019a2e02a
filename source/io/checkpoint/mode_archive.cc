#include "solvers/mode_transfer.h"

#include <gsf/io/checkpoint/mode_archive.h>
#include <gsf/io/files.h>
#include <gsf/io/version.h>

namespace gsf
{
  constexpr std::string_view magic = "GSFMODES";

  std::string
  to_bytes(const std::vector<ModeSolution> &solutions, const std::string &identity)
  {
    ByteWriter writer{std::string(magic)};
    writer(format_version, identity);
    for (const ModeSolution &solution : writer.sized(solutions))
      transfer(writer, solution, format_version);
    return sealed(std::move(writer.bytes));
  }

  std::optional<ModeArchive>
  read_archive(const std::string &bytes)
  {
    const std::string_view body = unsealed(bytes);
    if (!body.starts_with(magic))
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
