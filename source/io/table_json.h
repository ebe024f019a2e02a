#pragma once

#include <gsf/io/output/json.h>

#include <gsf/inspiral/force_table.h>

namespace gsf
{
  /// The entry "table" of summary.json.
  inline Json
  table_json(const ForceTable &table, const std::string &file)
  {
    return Json::Members{{"file", file},
                         {"separatrix_distance", table.region.separatrix_distance},
                         {"largest_p", table.region.largest_p},
                         {"largest_e", table.region.largest_e},
                         {"errors", table.errors}};
  }
} // namespace gsf
