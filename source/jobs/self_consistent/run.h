#pragma once

#include "jobs/self_consistent/field.h"
#include "jobs/self_consistent/record.h"

namespace gsf::self_consistent
{
  /// The particle and its field, evolved together by one Plan. All ranks call each function.
  class Run
  {
  public:
    /// Rank 0 keeps the rows in files whose names start with @p stem, or else in temporary ones.
    Run(const Plan                  &plan,
        const Ranks                 &ranks,
        int                          n_threads,
        const std::filesystem::path &stem = {});

    /// Take steps for about a twentieth of a second, or until the end. Throws UnstableEvolution if
    /// the force gets rough, or the particle's energy does not balance that of the waves.
    void
    advance();

    bool
    has_ended() const
    {
      return is_over;
    }

    double
    time() const
    {
      return now;
    }

    /// A Run of the same Plan and stem that loads rank 0's bytes carries on exactly as this one
    /// would. With none, or if its rows are not whole, it starts afresh and returns false.
    std::string
    save();
    bool
    load(std::string_view bytes);

    const Plan plan;

    /// Only rank 0 has the rows.
    Record record;

  private:
    void
    step();

    /// The end of the next step. The last one outside the horizon ends on it, so that all grids
    /// stop together.
    double
    next_time();

    /// Within the last step.
    Moment
    moment_at(double time) const;

    /// Where @p rising passes zero within the last step.
    Moment
    moment_when(const std::function<double(const Moment &)> &rising) const;

    /// Returns the self-force's acceleration.
    Push
    apply_force(const WorldlinePoint &point);

    /// Note the origin, the rows of the path and its end, as the last step has passed them.
    void
    follow_path(const WorldlinePoint &point, const Push &free);
    void
    end_path(Record::Ending ending, const Moment &last, double last_wave);

    void
    check_balance();

    template <typename Stream>
    void
    transfer(Stream &stream);

    const Ranks       ranks;
    const ScalingGrid slices;
    Field             field;
    ForcedMotion      motion;

    /// The ends of the last step, and by how much the distant observer's time and angle were ahead
    /// at its start.
    double before, now, time_lead = 0, angle_lead = 0;

    /// The self-force's acceleration, averaged over about a radian.
    Push mean;

    bool has_origin = false, is_over = false;

    /// The times of the last rows, and the time in which the waves on their way out change.
    double last_path_row, last_wave_row, wave_period;

    /// Rows that are not yet written, and how many rows of waves lie beyond the end.
    std::vector<double> new_path, new_waves;
    std::size_t         n_late_rows = 0;

    /// The smallest r so far, and the waves that have been held against the particle's loss.
    double    least_radius;
    Radiation radiation{};
  };
} // namespace gsf::self_consistent
