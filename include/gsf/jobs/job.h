#pragma once

#include <gsf/engine/solve.h>
#include <gsf/io/input/keys.h>
#include <gsf/io/output/output_directory.h>

#include <any>

// A job is one kind of run, such as an inspiral. contrib/plugin_example/ has a whole one.
namespace gsf
{
  enum ExitStatus : int
  {
    success          = 0,
    run_failed       = 1,
    bad_input        = 2,
    tolerance_missed = 3,
    /// Plus the number of the signal.
    stopped_by_signal = 128
  };

  /// What a job has made of one orbit.
  struct JobResult
  {
    /// summary.json, the lines that end the run, and the orbit's rows of sweep.tsv with their
    /// header.
    std::string summary{}, text{}, table{};

    /// Whole sentences. If the tolerance is not met, one of them says so.
    std::vector<std::string> warnings{};
    bool                     meets_tolerance = true;

    /// With a summary, a check has shown the results to be wrong. Without, a sweep skipped the
    /// orbit.
    std::optional<Failure> failure{};

    /// The job's own result type. It may be empty in a run on several ranks.
    std::any data{};
  };

  /// Takes the result of one orbit of the settings.
  using ResultReceiver = std::function<void(int orbit, const JobResult &)>;

  /// All that a job knows of whoever runs it. A job may call the functions on any rank, from the
  /// thread that runs it; only those of rank 0 reach the caller.
  struct JobContext
  {
    using Listener = std::function<void(const std::string &)>;

    /// For lines of text, for a warning, and for a failure that does not end the run.
    Listener say = [](const std::string &) {}, warn = say, complain = say;

    /// A negative time left is unknown.
    std::function<void(const ProgressReport &)> progress = [](const ProgressReport &) {};

    /// True stops the run, which then throws Interrupted.
    std::function<bool()> cancelled = [] { return false; };

    /// Gets each orbit's result, in any order.
    ResultReceiver finished = [](int, const JobResult &) {};

    Ranks ranks{};

    /// Whether the results go to the Directory, and whether those of other parameters make room.
    bool writes_files = true, replace = false;

    /// Whether to keep enough samples to interpolate between those that are reported.
    bool dense_output = false;

    /// Null unless this rank is to write files. It says where earlier results have gone.
    std::unique_ptr<const OutputDirectory>
    claim_folder(const Settings &settings) const;

    /// A function of the share done. It reports a stage that has taken a second, and throws
    /// Interrupted if the run is to stop.
    std::function<void(double)>
    stage(const std::string &name) const;
  };

  /// What a job does with the keys that it has not declared itself. A name is "Section" or
  /// "Section/Key". A key that is in neither list is refused, unless it is at its default.
  struct KeyUse
  {
    std::vector<std::string> read;

    /// These draw a warning with the reason, even if they are the job's own or among those read.
    std::map<std::string, std::string> ignored{};

    void
    ignore(const std::vector<std::string> &names, const std::string &reason);

    /// The keys that give a geodesic, and @p others.
    static KeyUse
    of_geodesic(std::vector<std::string> others);
  };

  /// It has no state. The settings are those of one orbit, except in run_sweep().
  class Job
  {
  public:
    /// How settings ask for a job. The job with the strongest claim runs.
    enum Claim
    {
      not_asked_for,
      /// By the kind of orbit alone.
      by_orbit,
      /// By setting the first of its keys().
      by_key,
      /// By its own value for another job's key.
      by_value
    };

    virtual ~Job() = default;

    /// Those that only it has; see add_keys(). value_of() and number_of() give their values.
    virtual std::vector<Key>
    keys() const;

    /// Those that it writes besides summary.json and parameters.prm.
    virtual std::vector<std::string>
    files() const;

    /// It must not throw. Unless it is overridden, the first of keys() asks for the job.
    virtual Claim
    claim(const Settings &settings) const;

    virtual KeyUse
    use_of_keys(const Settings &settings) const = 0;

    /// What --dry-run prints. It throws InputError, as run() does, if the job is impossible.
    virtual std::string
    price(const Settings &settings, int n_workers) const = 0;

    /// Every rank calls it, and rank 0's result counts. If one throws, none may be left waiting for
    /// it: see Ranks::together(). It writes its files, if JobContext::claim_folder() gives it one.
    virtual JobResult
    run(const Settings &settings, const JobContext &context) const = 0;

    /// Rank 0 @p receives each result or failure. Unless it is overridden, the orbits run in turn.
    virtual void
    run_sweep(const Settings       &sweep,
              const JobContext     &context,
              const ResultReceiver &receive) const;

    /// As it was registered.
    std::string name;
  };

  bool
  register_job(const std::string &name, std::unique_ptr<Job> job);

  /// The job that the settings of one orbit ask for.
  const Job &
  job_for(const Settings &settings);

  /// A sentence for each key that the user has set, and that no job of these settings reads. Throws
  /// InputError for one that they all refuse, as make_settings() does.
  std::vector<std::string>
  unread_keys(const Settings &settings);

  /// Run the job of each orbit, on all ranks of the context. A lone orbit's failure is thrown; a
  /// sweep skips the orbit. Rank 0 gets the gravest status.
  ExitStatus
  run_jobs(const Settings &settings, const JobContext &context);

  /// The same, but only say the prices.
  ExitStatus
  price_jobs(const Settings &settings, const JobContext &context);
} // namespace gsf

#define GSF_REGISTER_JOB(Class, name)                                                              \
  [[maybe_unused]] static const bool registered_##Class =                                          \
    ::gsf::register_job(name, std::make_unique<Class>())
