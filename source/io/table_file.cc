#include "io/hdf5/hdf5_arrays.h"

#include <gsf/base/exceptions.h>
#include <gsf/base/text.h>
#include <gsf/io/files.h>
#include <gsf/io/table_file.h>
#include <gsf/io/version.h>

#include <dlfcn.h>

namespace gsf
{
  namespace
  {
    namespace fs = std::filesystem;

    /// The first format that has tables.
    constexpr int oldest_format = 2;

    /// A series' dataset, and the size of its second index if it has one besides i and j.
    struct SeriesLayout
    {
      const char      *name;
      ChebyshevSurface ForceTableData::*series;
      std::size_t                       n_parts;
    };

    constexpr std::array<SeriesLayout, 5> layouts{
      {{"force", &ForceTableData::force_series, 4},
       {"flux", &ForceTableData::flux_series, 0},
       {"radial_loss", &ForceTableData::radial_loss_series, 0},
       {"redshift", &ForceTableData::redshift_series, 0},
       {"waveform", &ForceTableData::waveform_series, 2}}};

    constexpr std::array<std::pair<const char *, double TableRegion::*>, 3> region_attributes{
      {{"separatrix_distance", &TableRegion::separatrix_distance},
       {"largest_p", &TableRegion::largest_p},
       {"largest_e", &TableRegion::largest_e}}};

    /// Where the library was loaded from; worked out then, before anybody changes directory.
    const fs::path library_folder = [] {
      Dl_info         library{};
      std::error_code ignored;
      return dladdr(&layouts, &library) == 0
               ? fs::path()
               : fs::weakly_canonical(library.dli_fname, ignored).parent_path();
    }();

    ForceTableData
    read_data(const fs::path &file)
    {
      if (std::error_code ignored; !is_regular_file(file, ignored))
        throw std::invalid_argument(is_directory(file, ignored)
                                      ? "It is a folder; name the force_table.h5 in it."
                                      : "There is no such file.");
      const Hdf5Reader reader(file);
      if (!reader.has("force"))
        throw std::invalid_argument("It is an HDF5 file of another kind.");
      if (const double format = reader.attribute(".", "format_version");
          format < oldest_format || format > format_version)
        throw std::invalid_argument("It has format " + to_text(format) +
                                    ", and this program's is " + std::to_string(format_version) +
                                    ".");

      ForceTableData table;
      for (const auto &[name, member] : region_attributes)
        table.region.*member = reader.attribute(".", name);
      for (const char *name : table_quantities)
        table.errors[name] = std::abs(reader.attribute("errors", name));
      for (const auto &[name, series, n_parts] : layouts)
        {
          Hdf5Array array = reader.array(name, n_parts > 0 ? 4 : 3);
          if (n_parts > 0 && array.shape[1] != n_parts)
            throw std::invalid_argument(std::string("'") + name + "' has the wrong shape.");
          table.*series =
            ChebyshevSurface(array.shape.rbegin()[1], array.shape.back(), std::move(array.values));
        }
      const std::vector<double> indices = reader.array("waveform_terms", 2).values;
      const auto                index   = [&](const std::size_t k) {
        return int(std::clamp(indices[k], -1e6, 1e6));
      };
      for (std::size_t k = 0; k + 2 < indices.size(); k += 3)
        table.waveform_terms.push_back({index(k), index(k + 1), index(k + 2)});
      return table;
    }

    void
    write_orbits(const Hdf5Group                    &group,
                 const std::string                  &name,
                 const std::vector<OrbitalElements> &orbits)
    {
      std::vector<double> values;
      for (const auto &[p, e] : orbits)
        values.insert(values.end(), {p, e});
      group.dataset(name, values, 2);
    }
  } // namespace

  fs::path
  built_in_table_file()
  {
    // The build folder links to prm/; an installation has it among its data.
    const fs::path name      = "prm/force_table.h5",
                   installed = (library_folder / GSF_LIBRARY_TO_DATA / name).lexically_normal();
    for (const fs::path &file : {library_folder / name, installed})
      if (std::error_code ignored; exists(file, ignored))
        return file;
    throw std::runtime_error("The built-in force table is not at " + installed.string() +
                             ". Install the program again, or set 'Table'.");
  }

  std::shared_ptr<const ForceTable>
  read_force_table(const fs::path &file)
  {
    if (file.empty())
      {
        static const auto built_in = read_force_table(built_in_table_file());
        return built_in;
      }
    try
      {
        ForceTableData data = read_data(file);
        return std::make_shared<ForceTable>(std::move(data), read_file(file).value_or(""));
      }
    catch (const std::invalid_argument &error)
      {
        throw InputError("The force table '" + file.string() + "' cannot be read. " + error.what());
      }
  }

  void
  write_force_table(const fs::path        &file,
                    const ForceTableData  &table,
                    const TableProvenance &provenance)
  {
    write_hdf5_file(file, [&](const Hdf5Group &root) {
      root.attribute("format_version", format_version);
      root.attribute("program_version", std::string(version()));
      root.attribute("parameters", provenance.parameters);
      for (const auto &[name, member] : region_attributes)
        root.attribute(name, table.region.*member);

      for (const auto &[name, member, n_parts] : layouts)
        {
          const ChebyshevSurface  &series = table.*member;
          std::vector<std::size_t> shape{series.size(), series.n_x, series.n_y};
          if (n_parts > 0)
            shape = {series.size() / n_parts, n_parts, series.n_x, series.n_y};
          write_compressed(root, name, {shape, series.coefficients});
        }
      std::vector<int> indices;
      for (const auto &[l, m, k] : table.waveform_terms)
        indices.insert(indices.end(), {l, m, k});
      root.dataset("waveform_terms", indices, 3);
      write_orbits(root, "nodes", provenance.nodes);

      const Hdf5Group errors(root, "errors");
      write_orbits(errors, "orbits", provenance.checks);
      for (const auto &[name, error] : table.errors)
        {
          errors.attribute(name, error);
          std::vector<double> differences;
          for (const auto &orbit : provenance.differences)
            differences.push_back(orbit.at(name));
          errors.dataset(name, differences);
        }
    });
  }
} // namespace gsf
