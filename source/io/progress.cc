#include <gsf/base/text.h>
#include <gsf/io/progress.h>

#include <unistd.h>

#include <algorithm>
#include <iostream>

namespace gsf
{
  Progress::Progress(std::string label, const double expected_seconds)
    : label(std::move(label))
    , expected_seconds(expected_seconds)
    , on_terminal(isatty(STDOUT_FILENO) != 0)
  {
  }

  Progress::~Progress()
  {
    if (on_terminal)
      std::cout << std::endl;
  }

  void
  Progress::update(const double fraction_done)
  {
    const double elapsed =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (elapsed < next_output && fraction_done < 1)
      return;
    next_output = elapsed + (on_terminal ? 0.2 : std::clamp(elapsed / 2, 2., 300.));

    const double      left = fraction_done > 0.02
                               ? elapsed * (1 / fraction_done - 1)
                               : std::max(expected_seconds - elapsed, expected_seconds / 2);
    const std::string line = label + ": " +
                             (fraction_done < 1 ? std::to_string(int(100 * fraction_done)) +
                                                    "%, about " + duration_text(left) + " remaining"
                                                : "done in " + duration_text(elapsed));
    std::cout << (on_terminal ? "\r\033[K" + line : line + "\n") << std::flush;
  }
} // namespace gsf
