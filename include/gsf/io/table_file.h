#pragma once

#include <gsf/inspiral/force_table.h>

#include <filesystem>

namespace gsf
{
  /// The table that comes with the program, found from the place of this library. Throws
  /// std::runtime_error if it is not there.
  std::filesystem::path
  built_in_table_file();

  /// Without a @p file, the built-in table, which is read once. Throws InputError if the file is no
  /// table.
  std::shared_ptr<const ForceTable>
  read_force_table(const std::filesystem::path &file = {});

  /// How a table was made.
  struct TableProvenance
  {
    /// The keys that are not at their defaults.
    std::string parameters;

    std::vector<OrbitalElements> nodes, checks;

    /// For each check orbit, the table's relative difference in each quantity.
    std::vector<std::map<std::string, double>> differences;
  };

  /// doc/force_table.md has the layout.
  void
  write_force_table(const std::filesystem::path &file,
                    const ForceTableData        &table,
                    const TableProvenance       &provenance);
} // namespace gsf
