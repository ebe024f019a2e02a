// A job plugin: one radial period of a geodesic as a table, and the advance of its periastron.
#include <gsf/io/files.h>
#include <gsf/io/input/key_parsers.h>
#include <gsf/io/output/json.h>
#include <gsf/io/output/table.h>
#include <gsf/jobs/job.h>

namespace
{
  using namespace gsf;

  class PathJob : public Job
  {
  public:
    std::vector<Key>
    keys() const override
    {
      return {{"Path", "Points", "", Key::results, key_parsers::number(2, 100000, ""),
               "Setting it makes the run write the geodesic at this many times."}};
    }

    std::vector<std::string>
    files() const override
    {
      return {"path.tsv"};
    }

    KeyUse
    use_of_keys(const Settings &) const override
    {
      return KeyUse::of_geodesic({});
    }

    std::string
    price(const Settings &settings, int) const override
    {
      if (orbit_kind(*settings.make_worldline()) != "eccentric")
        throw settings.error({"Path/Points"}, "A path needs an eccentric, bound orbit.");
      return "The path of " + settings.specification().text() + " takes less than a second.\n";
    }

    JobResult
    run(const Settings &settings, const JobContext &context) const override
    {
      context.say(price(settings, 1));
      const auto            orbit    = settings.make_worldline();
      const double          n_points = number_of(settings, "Path/Points").value();
      std::vector<TableRow> rows;
      for (int k = 0; k < n_points; ++k)
        {
          const double t = orbit->period() * k / (n_points - 1);
          rows.push_back({{"t", t}, {"r", orbit->at(t).r}, {"phi", orbit->at(t).phi}});
        }

      const double advance = orbit->azimuthal_frequency() * orbit->period() - 2 * pi;
      const auto [p, e]    = settings.orbits[0];
      JobResult result{.summary = summary_text({{"periastron_advance", advance}}),
                       .text    = "The periastron advances by " + to_text(advance, 8) + ".\n",
                       .table   = table_text({{{"p", p}, {"e", e}, {"advance", advance}}})};
      if (const auto folder = context.claim_folder(settings))
        {
          write_file(folder->path / "path.tsv", table_text(rows));
          write_summary(settings, result.summary);
        }
      return result;
    }
  };
} // namespace

GSF_REGISTER_JOB(PathJob, "path");
