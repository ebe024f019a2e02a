#pragma once

#include <string>
#include <vector>

// sweep.tsv: one line of names, and then numbers between tabs.
namespace gsf
{
  /// The name of each column, and its number.
  using TableRow = std::vector<std::pair<std::string, double>>;

  /// With a header of all their names. Columns that a row lacks get "nan".
  std::string
  table_text(const std::vector<TableRow> &rows);

  /// One table from several, each with its header.
  std::string
  merge_tables(const std::vector<std::string> &tables);
} // namespace gsf
