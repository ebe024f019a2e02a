#include "../helpers.h"

#include "jobs/cross_checks.h"
#include "parallel/task_farm.h"

#include <gsf/compat/mode_store.h>
#include <gsf/compat/scheduler.h>
#include <gsf/driver/progress.h>
#include <gsf/io/checkpoint/mode_archive.h>
#include <gsf/io/checkpoint/run_folder.h>

#include <mpi.h>
#include <unistd.h>

#include <csignal>
#include <set>

using namespace gsf;
using namespace gsf::tests;

namespace
{
  Settings
  quick(std::vector<std::string> keys)
  {
    keys.insert(keys.end(), {"Tolerance=1e-3", "Solver=frequency domain"});
    return make_settings("test", {}, keys);
  }

  std::string
  summary_of(const Solution &solution)
  {
    return summary_json(report_of(solution));
  }

  struct ScratchFolder
  {
    ~ScratchFolder()
    {
      std::error_code ignored;
      remove_all(path, ignored);
    }

    const std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("gsf_engine_test_" + std::to_string(getpid()));
  };

  /// One mode that would run for minutes.
  Settings
  endless()
  {
    return settings_for({10, 0}, {2, 2}, {"Time step=1e-5", "End time=1000", "Threads=1"});
  }
} // namespace

TEST(Solve, GivesEveryModeInMemoryAndLeavesNoTrace)
{
  const ScratchFolder folder;
  const Settings      settings = quick({"Radius=10", "Directory=" + folder.path.string()});
  testing::internal::CaptureStdout();
  const Solution solution = solve(settings);
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_FALSE(exists(folder.path));
  EXPECT_EQ(std::signal(SIGINT, SIG_DFL), SIG_DFL);

  EXPECT_TRUE(solution.converged());
  double flux = 0;
  for (const Mode &mode : solution.results.modes)
    {
      EXPECT_EQ(solution.mode(mode).mode, mode);
      flux += solution.contribution(mode).flux[0];
    }
  for (const Row &row : reference("circular_force.tsv"))
    if (row.at("r0") == 10)
      {
        EXPECT_NEAR(flux, row.at("Edot_inf"), solution.results.flux[0].error);
      }
  EXPECT_THROW(solution.mode({100, 0}), InputError);
  EXPECT_THROW(solve(quick({"Radius=2"})), InputError);
  EXPECT_THROW(solve(quick({"Radius=8; 9"})), InputError);
}

TEST(Solve, ProgressMovesWithinAModeAndCancellingLeavesNoState)
{
  const Settings    settings = quick({"Radius=10", "Modes=2 2"});
  const std::string before   = summary_of(solve(settings));

  // The second level of a manual run is quick, so the fractions after it are those of one mode.
  std::set<double> fractions;
  SolveHooks       hooks;
  hooks.progress  = [&](const ProgressReport &report) { fractions.insert(report.fraction_done); };
  hooks.cancelled = [&] { return fractions.size() >= 4; };
  EXPECT_THROW(solve(endless(), hooks), Interrupted);
  EXPECT_LT(*fractions.rbegin(), 0.5);

  hooks.cancelled = []() -> bool { throw std::domain_error("from the caller"); };
  EXPECT_THROW(solve(endless(), hooks), std::domain_error);
  EXPECT_EQ(summary_of(solve(settings)), before);
}

TEST(Solve, ASweepGoesOnPastOrbitsThatFail)
{
  std::map<int, std::string>   summaries;
  std::map<int, Failure::Kind> failures;
  SolveHooks                   hooks;
  hooks.digest = [](const Solution &solution) {
    if (solution.problem->index == 2)
      throw std::runtime_error("no room");
    return summary_of(solution);
  };
  hooks.finished = [&](const int orbit, const std::string &text) { summaries[orbit] = text; };
  hooks.failed   = [&](const int orbit, const Failure &failure) { failures[orbit] = failure.kind; };
  const Settings sweep = quick({"Radius=7; 2; 8; 9", "Modes=2 2; 3 1", "Threads=3"});
  solve_sweep(sweep, hooks);

  EXPECT_EQ(failures,
            (std::map<int, Failure::Kind>{{1, Failure::bad_input}, {2, Failure::run_failed}}));
  ASSERT_EQ(summaries.size(), 2);
  for (const auto &[orbit, text] : summaries)
    EXPECT_EQ(text, summary_of(solve(sweep.for_orbit(orbit))));
  hooks.failed = nullptr;
  EXPECT_THROW(solve_sweep(sweep, hooks), std::runtime_error);
}

TEST(CrossChecks, FailOnlyFarBeyondTheStatedError)
{
  EXPECT_EQ(check_lorenz_conditions({2, 2}, 5e-6, 1e-6), "");
  EXPECT_NE(check_lorenz_conditions({2, 2}, 1e-3, 1e-6), "");
  EXPECT_NE(check_lorenz_conditions({2, 2}, 0.55, 1e-2), "");

  Results results = solve(quick({"Radius=10"})).results;
  EXPECT_EQ(check_flux_balance(results, 1e-3), "");
  results.self_force.value().balance[1] = -0.3;
  EXPECT_NE(check_flux_balance(results, 1e-3).find("angular momentum"), std::string::npos);
}

TEST(ModeArchive, KeepsTheIdentityTheSliceAndTheSeries)
{
  ModeSolution solution;
  solution.mode                        = {3, 2};
  solution.series                      = {{"first", {1, 2.5}}, {"a longer name", {}}};
  solution.profile.emplace_back().time = 7;
  const ModeArchive archive            = read_archive(to_bytes({solution}, "its run")).value();
  EXPECT_EQ(archive.identity, "its run");
  EXPECT_EQ(archive.solutions.at(0).series, solution.series);
  EXPECT_EQ(archive.solutions.at(0).profile.at(0).time, 7);
}

TEST(OwnLoop, GivesTheResultsOfSolve)
{
  const ScratchFolder folder;
  const Settings      settings = quick({"Radius=10", "Directory=" + folder.path.string()});
  const OrbitProblem  problem(settings, 0);
  Scheduler           scheduler(
              2, [&](const Task &task) { return problem.solve(task); }, nullptr);
  const Results results = run_orbit(problem, scheduler);
  scheduler.finish();
  const Solution expected = solve(settings);
  EXPECT_EQ(read_file(folder.path / "summary.json"), summary_of(expected));

  ModeStore store(problem);
  for (const Mode &mode : problem.plan.modes(2))
    ASSERT_TRUE(store.recover(mode, 0) && store.recover(mode, 1));
  EXPECT_EQ(store.multipole(2, 1).regular.force, results.multipoles[2].regular.force);
  EXPECT_EQ(store.regular({2, 2}, 1).force, expected.contribution({2, 2}).force);
  EXPECT_FALSE(store.recover({2, 2}, 7));
}

/// tests/driver/test_parallel.py runs it on three ranks too.
TEST(Ranks, ShareMessagesAndSweepsInACallersMpi)
{
  if (int provided = 0; has_mpi_launcher())
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);

  // All send before any receives, and in many pieces.
  Mailbox    mailbox(true, 1000);
  const auto text_from = [](const int rank) {
    return std::string(30011, char('a' + rank)) + "end";
  };
  for (int receiver = 0; receiver < mailbox.n_ranks; ++receiver)
    mailbox.send(receiver, {5, receiver, text_from(mailbox.rank)});
  for (int n_received = 0; n_received < mailbox.n_ranks;)
    if (const auto message = mailbox.receive())
      {
        ++n_received;
        EXPECT_EQ(message->number, mailbox.rank);
        EXPECT_TRUE(message->bytes == text_from(message->sender));
      }
  mailbox.close();

  const Settings             sweep = quick({"Radius=7; 8; 9; 10", "Maximum l=6", "Threads=1"});
  std::map<int, std::string> summaries;
  SolveHooks                 hooks;
  hooks.all_ranks = true;
  hooks.digest    = summary_of;
  hooks.finished  = [&](const int orbit, const std::string &text) { summaries[orbit] = text; };
  solve_sweep(sweep, hooks);
  EXPECT_EQ(summaries.size(), mailbox.rank == 0 ? 4 : 0);
  // Rank 0 alone makes these calls.
  for (const auto &[orbit, text] : summaries)
    EXPECT_EQ(text, summary_of(solve(sweep.for_orbit(orbit))));
  EXPECT_EQ(solve(sweep.for_orbit(0), hooks).problem != nullptr, mailbox.rank == 0);

  if (has_mpi_launcher())
    MPI_Finalize();
}
