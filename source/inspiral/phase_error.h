#pragma once

#include <gsf/inspiral/inspiral.h>

namespace gsf
{
  /**
   * How far phi moves at the final time, when each term of the averaged equations in turn is off
   * by the table's error everywhere. The sizes of these linear responses are added.
   */
  double
  estimate_phase_error(const Inspiral &inspiral);
} // namespace gsf
