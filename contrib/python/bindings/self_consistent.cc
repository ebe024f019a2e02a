#include "arrays.h"
#include "bindings.h"

#include <gsf/io/output/waveform_file.h>

#include "jobs/self_consistent/handover.h"
#include "jobs/self_consistent/waves.h"

#include <pybind11/stl.h>

namespace gsf::python
{
  void
  bind_self_consistent(py::module_ &module)
  {
    using namespace self_consistent;
    // The rows are those of the group "modes", which count from its start. With an inspiral, they
    // are its ending.
    module.def("recorded_waveform", [](const Settings &settings, const py::object &rows,
                                       const int l_max, const double start, const double duration,
                                       const Waveform *const inspiral) {
      Record record{.l_max      = l_max,
                    .waves      = std::make_shared<Rows>(wave_column({l_max + 1, 0})),
                    .first_wave = start,
                    .last_wave  = start + duration};
      record.waves->append(numbers_of(rows));
      std::shared_ptr<const WaveSource> source = std::make_shared<RecordedWaves>(record, 1, 0);
      if (inspiral != nullptr)
        source = std::make_shared<JoinedWaves>(inspiral->source, source, start);
      return Waveform(source, waveform_options(settings), count_workers(settings, false));
    });
  }
} // namespace gsf::python
