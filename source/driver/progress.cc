#include <gsf/base/text.h>
#include <gsf/driver/progress.h>
#include <gsf/io/files.h>

#include <unistd.h>

#include <algorithm>
#include <array>
#include <iostream>
#include <utility>

namespace gsf
{
  namespace
  {
    constexpr const char *clear_line = "\r\033[K";

    bool
    takes_escape_codes()
    {
      // mpirun gives its ranks a terminal even when its own output goes to a file.
      const char *const kind = std::getenv("TERM");
      return isatty(STDOUT_FILENO) != 0 && !has_mpi_launcher() &&
             (kind == nullptr || std::string(kind) != "dumb");
    }
  } // namespace

  bool
  has_mpi_launcher()
  {
    return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"},
                               [](const char *name) { return std::getenv(name) != nullptr; });
  }

  Progress::Progress(std::string label, const double expected_seconds)
    : label(std::move(label))
    , expected_seconds(expected_seconds)
    , on_terminal(takes_escape_codes())
  {
  }

  Progress::~Progress()
  {
    if (is_shown)
      std::cout << std::endl;
  }

  double
  Progress::elapsed_seconds() const
  {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  void
  Progress::hide()
  {
    if (std::exchange(is_shown, false))
      print(clear_line);
  }

  void
  Progress::update(const double fraction_done)
  {
    const double elapsed = elapsed_seconds();
    update(fraction_done, fraction_done > 0.02
                            ? elapsed * (1 / fraction_done - 1)
                            : std::max(expected_seconds - elapsed, expected_seconds / 2));
  }

  void
  Progress::update(const double fraction_done, const double seconds_left)
  {
    const double elapsed = elapsed_seconds();
    if (elapsed < next_output && fraction_done < 1)
      return;
    next_output = elapsed + (on_terminal ? 0.2 : std::clamp(elapsed / 2, 2., 300.));

    const std::string line =
      label + ": " +
      (fraction_done < 1 ? std::to_string(int(100 * fraction_done)) + "%, about " +
                             duration_text(seconds_left) + " remaining"
                         : "done in " + duration_text(elapsed));
    is_shown = on_terminal;
    print(on_terminal ? clear_line + line : line + "\n");
  }
} // namespace gsf
