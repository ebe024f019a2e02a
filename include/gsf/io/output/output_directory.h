#pragma once

#include <gsf/engine/settings.h>

namespace gsf
{
  /**
   * The claim of one run on its output folder. It keeps other runs out, and never lets results
   * of other parameters be overwritten: they are refused, or moved to superseded/N.
   */
  class OutputDirectory
  {
  public:
    /// Throws InputError if the folder holds other modes and @p replace is false, or cannot be
    /// written.
    OutputDirectory(const Settings &settings, bool replace);
    OutputDirectory(const OutputDirectory &) = delete;
    ~OutputDirectory();

    /// The same refusal of other results, without touching anything.
    static void
    check(const Settings &settings);

    /// Whether version 0.2.0 or an earlier one began these settings' folder. It then keeps that
    /// version's grids for good, and its saved modes count although they do not name their run.
    static bool
    has_old_grids(const Settings &settings);

    /// What marks such a folder, and its modes.
    static constexpr const char *old_grids_line = "grids = of version 0.2.0\n";

    /// Throws if the folder has been emptied or claimed by another run, as it can be where the
    /// file system has no locks.
    void
    confirm() const;

    /// A line that says where earlier results went, if they had to.
    std::string
    describe_move() const;

    /// Make a job's file one of those that count as results, and are moved with them.
    static void
    add_result_file(const std::string &name);

    const std::filesystem::path path;

    /// Where earlier results were moved, if any were.
    std::optional<std::filesystem::path> superseded;

  private:
    void
    claim(const Settings &settings, bool replace);

    int         lock = -1;
    std::string identity;
  };

  /// End a run: write parameters.prm below a @p comment, and then summary.json.
  void
  write_summary(const Settings    &settings,
                const std::string &summary,
                const std::string &comment = "");
} // namespace gsf
