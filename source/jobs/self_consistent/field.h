#pragma once

#include <gsf/solvers/evolution/evolution.h>

#include "base/byte_stream.h"
#include "jobs/self_consistent/plan.h"
#include "jobs/self_consistent/record.h"
#include "observables/moving_force.h"
#include "parallel/team.h"

#include <map>

namespace gsf::self_consistent
{
  /// All modes with l >= 2, shared among a Team. All ranks call each function, and get the same.
  class Field
  {
  public:
    /// It is zero at the Start's beginning.
    Field(const Plan &plan, const Ranks &ranks, int n_threads);

    /// The longest step within @p longest that the modes can share without waste.
    double
    fitting_step(const WorldlinePoint &point, double longest);

    /// Each pack takes as many equal steps as it needs to be stable with the particle at @p point.
    /// The waves are only read if they are @p wanted.
    void
    advance_to(double time, const Trajectory &trajectory, const WorldlinePoint &point, bool wanted);

    /// Rank 0 gets the bytes.
    void
    save(ByteWriter &writer) const;
    void
    load(ByteReader &reader);

    /// The modelled CPU seconds of a whole run.
    static double
    price(const Plan &plan);

    /// The retarded force by l, of which 0 and 1 are left zero.
    std::vector<Push> forces;

    /// H_lm / q at null infinity, times exp(i m phi_p), for modes_up_to().
    std::vector<Complex> waves;

    /// The modelled CPU seconds of the steps so far.
    double work = 0;

  private:
    struct Share
    {
      std::vector<Mode> modes;
      ScalingGrid       grid;
      PackForce         force;

      /// Null on the other ranks.
      std::unique_ptr<Evolution> evolution{};
      Traces                     traces{};
    };

    static std::vector<Share>
    packs_of(const Plan &plan);

    /// By l. They depend on nothing but the cell of a lattice in r and dr/dtau.
    const std::vector<double> &
    stable_steps(const WorldlinePoint &point);

    std::vector<Share>                                 packs;
    const std::vector<double>                          costs;
    Team                                               team;
    std::map<std::array<long, 2>, std::vector<double>> steps_by_cell;
    double                                             now;
  };
} // namespace gsf::self_consistent
