#include "io/hdf5/hdf5_arrays.h"

#include <gsf/base/text.h>
#include <gsf/io/output/waveform_file.h>

#include <algorithm>

namespace gsf
{
  namespace
  {
    /// The samples that are in memory at one time.
    constexpr std::size_t piece_size = 1 << 18;

    /// time, h_plus and h_cross, in a group of their own.
    class StretchWriter
    {
    public:
      StretchWriter(const Hdf5Group &root, const std::string &name, const std::size_t length)
        : group(root, name)
        , time(group, "time", length)
        , plus(group, "h_plus", length)
        , cross(group, "h_cross", length)
      {
      }

      void
      append(const Stretch &stretch)
      {
        time.append(stretch.time);
        std::vector<double> part(stretch.strain.size());
        std::ranges::transform(stretch.strain, part.begin(), [](Complex h) { return h.real(); });
        plus.append(part);
        std::ranges::transform(stretch.strain, part.begin(), [](Complex h) { return -h.imag(); });
        cross.append(part);
      }

    private:
      const Hdf5Group group;
      Hdf5Column      time, plus, cross;
    };
  } // namespace

  WaveformOptions
  waveform_options(const Settings &settings)
  {
    WaveformOptions options = settings.waveform;
    options.maximum_l       = settings.maximum_l;
    for (const auto &[l, m] : settings.modes)
      options.modes.emplace_back(l, m);
    if (!options.length)
      options.length = settings.inspiral.observer_duration;
    return options;
  }

  std::string
  time_text(const double time, const WaveformOptions &options, const int n_digits)
  {
    const double seconds  = time * time_unit(options);
    const bool   in_years = seconds > seconds_per_year / 10;
    return to_text(time, n_digits) + " M" +
           (options.mass ? " = " + to_text(seconds, n_digits) + " s = " +
                             to_text(seconds / (in_years ? seconds_per_year : seconds_per_day), 3) +
                             (in_years ? " yr" : " d")
                         : "");
  }

  double
  require_disk_space(const Settings &settings, const std::size_t n_samples)
  {
    std::error_code       unknown;
    std::filesystem::path folder = absolute(settings.directory, unknown);
    while (!exists(folder, unknown) && folder.has_relative_path())
      folder = folder.parent_path();
    const double needed    = 3. * sizeof(double) * double(n_samples),
                 available = double(space(folder, unknown).available);
    if (!unknown && needed > available)
      throw settings.error(
        {"Waveform/Sampling interval"},
        "The waveform's " + to_text(double(n_samples), 3) + " samples need " +
          to_text(needed / 1e9, 3) + " GB, and the disk has " + to_text(available / 1e9, 3) +
          ". Lengthen the 'Sampling interval', or shorten the 'Duration' or the 'Length'.");
    return needed;
  }

  void
  write_waveform(const Hdf5Group                   &root,
                 const Waveform                    &waveform,
                 const std::function<void(double)> &progress)
  {
    root.attribute("time_unit", std::string(waveform.options.mass ? "s" : "M"));
    root.attribute("strain_unit", std::string(waveform.options.mass ? "strain" : "M/r"));
    for (const auto &[name, stretch] :
         {std::pair("early", waveform.early()), std::pair("late", waveform.late())})
      StretchWriter(root, name, stretch.time.size()).append(stretch);

    const std::size_t n_samples = waveform.size();
    if (n_samples == 0)
      return;
    StretchWriter whole(root, "waveform", n_samples);
    for (std::size_t first = 0; first < n_samples; first += piece_size)
      {
        whole.append(waveform.samples(first, piece_size));
        if (progress)
          progress(std::min(1., double(first + piece_size) / double(n_samples)));
      }
  }

  std::optional<std::string>
  aliasing_warning(const Waveform::Aliasing &aliasing, const WaveformOptions &options)
  {
    if (aliasing.share <= Waveform::tolerable_aliasing)
      return std::nullopt;
    return "The waveform is aliased: " + to_text(100 * aliasing.share, 2) +
           "% of its power is above the Nyquist frequency. It needs a sampling interval below " +
           to_text(0.95 * aliasing.longest_interval, 2) + (options.mass ? " s." : " M.");
  }
} // namespace gsf
