#include <gsf/base/text.h>
#include <gsf/io/output/table.h>

#include <boost/algorithm/string/join.hpp>

#include <algorithm>
#include <charconv>

namespace gsf
{
  std::string
  table_text(const std::vector<TableRow> &rows)
  {
    std::vector<std::string> names;
    for (const TableRow &row : rows)
      for (const auto &cell : row)
        if (std::ranges::count(names, cell.first) == 0)
          names.push_back(cell.first);

    std::string text = boost::join(names, "\t") + "\n";
    for (const TableRow &row : rows)
      {
        std::vector<std::string> cells(names.size(), "nan");
        for (const auto &[name, value] : row)
          cells[std::ranges::find(names, name) - names.begin()] = to_text(value + 0.);
        text += boost::join(cells, "\t") + "\n";
      }
    return text;
  }

  std::string
  merge_tables(const std::vector<std::string> &tables)
  {
    std::vector<TableRow> rows;
    for (const std::string &table : tables)
      for (auto lines = split(table, "\n"); lines.size() > 1; lines.erase(lines.begin() + 1))
        {
          const auto names = split(lines[0], "\t");
          TableRow  &row   = rows.emplace_back();
          for (const std::string &cell : split(lines[1], "\t"))
            std::from_chars(cell.data(), cell.data() + cell.size(),
                            row.emplace_back(names.at(row.size()), 0).second);
        }
    return table_text(rows);
  }
} // namespace gsf
