#include "engine/plugins.h"
#include "parallel/attempt.h"

#include <gsf/io/input/parameters.h>
#include <gsf/jobs/job.h>

#include <algorithm>
#include <chrono>

namespace gsf
{
  namespace
  {
    struct Entry
    {
      std::shared_ptr<const Job> job;

      /// The paths of the keys that it has declared.
      std::vector<std::string> keys;
    };

    /// The jobs so far, with a @p newcomer if there is one. A plugin can come while others run.
    std::vector<Entry>
    registry(const Entry &newcomer = {})
    {
      static std::mutex         mutex;
      static std::vector<Entry> entries;
      const std::scoped_lock    lock(mutex);
      if (newcomer.job)
        entries.push_back(newcomer);
      return entries;
    }

    Entry
    entry_for(const Settings &settings)
    {
      return std::ranges::max(registry(), {},
                              [&](const Entry &entry) { return entry.job->claim(settings); });
    }

    std::string
    refusal(const Settings &single, const Key &key)
    {
      for (const auto &[job, keys] : registry())
        if (std::ranges::count(keys, key.path()) > 0 && job->claim(single) == Job::not_asked_for)
          return "belongs to the job '" + job->name + "': set '" + job->keys()[0].name + "' too.";
      return "does not apply to the job '" + job_for(single).name + "'.";
    }

    void
    check_keys(const Settings &settings)
    {
      const std::string &name = job_for(settings).name;
      if (const auto library = missing_library(name, settings.plugin_libraries))
        throw settings.error({"Run/Plugin libraries"}, "The job '" + name +
                                                         "' comes from a plugin. Name '" +
                                                         *library + "' in 'Plugin libraries'.");
      unread_keys(settings);
      if (!gives_an_orbit(settings) &&
          std::ranges::count(job_for(settings).use_of_keys(settings).read, "Orbit/Radius") > 0)
        throw settings.error({"Orbit/Eccentricity"},
                             "No orbit is given. In subsection Orbit, set 'Radius', or a pair such "
                             "as 'Semi-latus rectum' and 'Eccentricity'.");
    }

    [[maybe_unused]] const bool checks_keys = add_settings_check(check_keys);
  } // namespace

  bool
  register_job(const std::string &name, std::unique_ptr<Job> job)
  {
    job->name = name;
    note_origin(name);
    Entry entry{std::move(job), {}};
    std::ranges::transform(entry.job->keys(), std::back_inserter(entry.keys), &Key::path);
    add_keys(entry.job->keys());
    std::ranges::for_each(entry.job->files(), OutputDirectory::add_result_file);
    registry(entry);
    return true;
  }

  const Job &
  job_for(const Settings &settings)
  {
    return *entry_for(settings).job;
  }

  std::vector<std::string>
  unread_keys(const Settings &settings)
  {
    std::vector<const Key *> unread;
    for (const Key &key : parameter_keys())
      if (key.path() != "Run/Plugin libraries" && key.path() != "Output/Directory" &&
          !is_at_default(settings, key))
        unread.push_back(&key);

    std::map<const Key *, std::string> reasons;
    for (std::size_t index = 0; index < settings.orbits.size() && !unread.empty(); ++index)
      {
        const Settings single = settings.for_orbit(index);
        const Entry    entry  = entry_for(single);
        KeyUse         use    = entry.job->use_of_keys(single);
        use.read.insert(use.read.end(), entry.keys.begin(), entry.keys.end());
        std::erase_if(unread, [&](const Key *key) {
          for (const std::string &name : {key->path(), key->section})
            if (use.ignored.contains(name))
              {
                reasons[key] = use.ignored.at(name);
                return false;
              }
          return std::ranges::count(use.read, key->path()) +
                   std::ranges::count(use.read, key->section) >
                 0;
        });
      }

    std::vector<std::string> warnings;
    for (const Key *key : unread)
      {
        const std::string path = key->path(), name = "'" + key->name + "' ";
        if (!reasons.contains(key))
          throw settings.error({path.c_str()}, name + refusal(settings.for_orbit(0), *key));
        warnings.emplace_back(
          settings.error({path.c_str()}, name + "is not used: " + reasons.at(key) + ".").what());
      }
    return warnings;
  }

  void
  KeyUse::ignore(const std::vector<std::string> &names, const std::string &reason)
  {
    for (const std::string &name : names)
      ignored[name] = reason;
  }

  KeyUse
  KeyUse::of_geodesic(std::vector<std::string> others)
  {
    others.insert(others.end(), {"Orbit/Radius", "Orbit/List"});
    for (const auto &pair : orbit_key_pairs)
      others.insert(others.end(), pair.begin(), pair.end());
    return {std::move(others)};
  }

  std::unique_ptr<const OutputDirectory>
  JobContext::claim_folder(const Settings &settings) const
  {
    if (!writes_files || ranks.rank != 0)
      return nullptr;
    auto folder = std::make_unique<const OutputDirectory>(settings, replace);
    say(folder->describe_move());
    return folder;
  }

  std::function<void(double)>
  JobContext::stage(const std::string &name) const
  {
    using Clock = std::chrono::steady_clock;
    return [this, name, start = Clock::now()](const double fraction_done) {
      throw_if_interrupted();
      if (cancelled())
        throw Interrupted();
      if (Clock::now() - start > std::chrono::seconds(1))
        progress({name, fraction_done, -1});
    };
  }

  std::vector<Key>
  Job::keys() const
  {
    return {};
  }

  std::vector<std::string>
  Job::files() const
  {
    return {};
  }

  Job::Claim
  Job::claim(const Settings &settings) const
  {
    return is_at_default(settings, keys().at(0)) ? not_asked_for : by_key;
  }

  void
  Job::run_sweep(const Settings       &sweep,
                 const JobContext     &context,
                 const ResultReceiver &receive) const
  {
    for (int index = 0; index < int(sweep.orbits.size()); ++index)
      {
        JobResult  result;
        const auto failure = attempt(
          [&] { context.ranks.together([&] { result = run(sweep.for_orbit(index), context); }); });
        context.ranks.on_first(
          [&] { receive(index, failure ? JobResult{.failure = failure} : result); });
      }
  }
} // namespace gsf
