#pragma once

namespace gsf
{
  const char *
  version();

  /// Of every file that is written. doc/output.md describes it.
  inline constexpr int format_version = 3;
} // namespace gsf
