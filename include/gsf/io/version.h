#pragma once

namespace gsf
{
  const char *
  version();

  /// Of summary.json, sweep.tsv, modes.h5 and the checkpoint. doc/output.md describes it.
  inline constexpr int format_version = 2;
} // namespace gsf
