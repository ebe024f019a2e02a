#include "engine/plugins.h"
#include "io/input/orbit_keys.h"
#include "parallel/attempt.h"

#include <gsf/io/input/key_parsers.h>

#include <charconv>
#include <list>
#include <mutex>

namespace gsf
{
  double
  parse_number(const std::string &text)
  {
    if (text.find(',') != std::string::npos)
      throw InputError("'" + text +
                       "' has a comma. Write decimals with a point, and lists with semicolons.");
    std::string plain = folded(text).substr(text.starts_with('+') ? 1 : 0);
    std::ranges::replace(plain, 'd', 'e');
    double value             = 0;
    const auto [end, status] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
    if (status != std::errc() || end != plain.data() + plain.size() || !std::isfinite(value))
      throw InputError("'" + text.substr(0, 60) + "' is not a finite number.");
    return value + 0.;
  }

  namespace
  {
    using namespace key_parsers;

    std::string
    store_modes(const std::string &text, Settings &s)
    {
      if (folded(text) == "all")
        return "all";
      std::string spelling =
        list("", [](const std::string &entry, Settings &settings) {
          const auto parts = two_parts(entry, " ,", "l m");
          const Mode mode{parse_within(parts[0], 0, largest_l),
                          parse_within(parts[1], -largest_l, largest_l)};
          if (mode.m > mode.l)
            throw InputError("The mode '" + entry + "' has m > l.");
          if (mode.m < 0)
            throw InputError("The mode '" + entry +
                             "' has a negative m. Ask for +m: its results include -m.");
          if (std::ranges::count(settings.modes, mode) > 0)
            throw InputError("The mode '" + entry + "' is listed twice.");
          settings.modes.push_back(mode);
          return to_text(mode.l) + " " + to_text(mode.m);
        }).store(text, s);
      if (s.modes.empty())
        throw InputError("No mode is listed.");
      return spelling;
    }

    std::string
    store_end_time(const std::string &text, Settings &s)
    {
      if (folded(text) == "auto")
        return "auto";
      const auto parts =
        text.find(':') == std::string::npos ? std::vector{text} : two_parts(text, ":", "l: time");
      const double time = parse_within(parts.back(), 1., 1e9);
      const int    l    = parts.size() == 2 ? parse_within(parts[0], 2, largest_l) : 0;
      if (l > 0 ? s.end_time_by_l.contains(l) : s.end_time.has_value())
        throw InputError("'" + text + "' sets a time that is set already.");
      (l > 0 ? s.end_time_by_l[l] : s.end_time.emplace()) = time;
      return (l > 0 ? to_text(l) + ": " : "") + to_text(time);
    }

    std::string
    store_observable(const std::string &text, Settings &s)
    {
      return s.observables.emplace_back(text);
    }

    std::string
    store_library(const std::string &text, Settings &s)
    {
      return escape_path(s.plugin_libraries.emplace_back(expand_path(text)));
    }

    std::vector<Key>
    solver_keys()
    {
      using S = Settings;
      // clang-format off
    return {
      {"Method", "Source", "PPLES", Key::solutions,
       choice(&S::source, {{"PPLES", SourceKind::pples}, {"TES", SourceKind::tes}}),
       "The particle as jump conditions, or as an effective source in a worldtube."},
      {"Method", "Solver", "time domain", Key::solutions,
       choice(&S::frequency_domain, {{"time domain", false}, {"frequency domain", true}}),
       "For l >= 2. The frequency domain takes circular orbits only, and is much faster."},
      {"Method", "Operator", "kernel", Key::solutions,
       choice(&S::operator_form, {{"kernel", OperatorForm::kernel}, {"assembled", OperatorForm::assembled}}),
       "For the time domain: the vectorised kernel, or deal.II's flux assemblers, which are slow."},
      {"Method", "Tolerance", "1e-6", Key::solutions, number(&S::tolerance, 1e-30, 1.),
       "The relative error allowed in each force component (against its peak over the orbit), "
       "each flux and the redshift. It picks all that is 'auto'."},
      {"Method", "Maximum l", "auto", Key::results, number(&S::maximum_l, 2, largest_l),
       "The last multipole that is solved for; a fit gives the rest."},
      {"Method", "Modes", "all", Key::results, {"all, or pairs 'l m' between semicolons", store_modes, true},
       "A list gives the fields and fluxes of those modes, each with its -m, and no force."},
      {"Method", "Monopole", "no interior mass", Key::solutions,
       choice(&S::monopole,
              {{to_text(MonopoleConvention::no_interior_mass), MonopoleConvention::no_interior_mass},
               {to_text(MonopoleConvention::asymptotically_flat), MonopoleConvention::asymptotically_flat}}),
       "The convention for the static l = 0 mode. The conservative force depends on it."},

      {"Grid", "Map", "auto", Key::solutions,
       choice(&S::map, {{"auto", GridMap::automatic}, {"quadratic", GridMap::quadratic}, {"scaling", GridMap::scaling}}),
       "How the grid follows the particle. Auto is the scaling map for PPLES in the time domain, "
       "unless another key of Grid or Evolution is set: those belong to the quadratic map."},
      {"Grid", "Degree", "auto", Key::solutions, number(&S::degree, 2, 32),
       "The polynomial degree of the elements."},
      {"Grid", "Elements", "auto", Key::solutions, number(&S::n_elements, 2, 2000),
       "About this many equal elements between the two ends, instead of graded ones."},
      {"Grid", "Layers", "true", Key::solutions, flag(&S::layers),
       "Hyperboloidal layers beyond the two ends. Without them, Sommerfeld conditions."},
      {"Grid", "Inner end", "auto", Key::solutions, number(&S::inner_end, -500., 4.),
       "a: the tortoise coordinate at which the inner layer starts, or the domain ends."},
      {"Grid", "Outer end", "auto", Key::solutions, number(&S::outer_end, 3., 1e7),
       "b: the same on the outside."},
      {"Grid", "Particle coordinate", "auto", Key::solutions,
       number(&S::particle_coordinate, -500., 1e6),
       "xi_p: the reference coordinate at which the particle is pinned. Auto is mid-libration."},
      {"Grid", "Worldtube width", "auto", Key::solutions, number(&S::tube_width, 0.01, 1e7),
       "For TES: the whole width in xi, centred on the particle. Auto is one element each side."},

      {"Evolution", "Time step", "auto", Key::solutions, number(&S::time_step, 1e-6, 1e4),
       "A fixed step. On an eccentric orbit it is shortened to divide the sampling interval."},
      {"Evolution", "End time", "auto", Key::solutions,
       list("auto, a time up to 1e9, or 'l: time', between semicolons", store_end_time),
       "The run length of all modes, or of one l, as in '500; 2: 3000'. "
       "Auto stops each mode when it has settled."},
      {"Evolution", "Ramp width", "auto", Key::solutions, number(&S::ramp_width, 0., 1e7),
       "The width of the error function that switches the source on; 0 starts abruptly."},
      {"Evolution", "Constraint damping", "auto", Key::solutions,
       number(&S::constraint_damping, 0., 100.),
       "gamma, which damps the reduction constraint. With 0, TES keeps a constant offset."},
      {"Evolution", "Relaxation rate", "0", Key::solutions, number(&S::relaxation_rate, 0., 1.),
       "The starting value of kappa, which damps all variables and falls linearly to zero."},
      {"Evolution", "Relaxation time", "800", Key::solutions, number(&S::relaxation_time, 1., 1e9),
       "The time at which kappa reaches zero."},
      {"Evolution", "Extrapolate tails", "true", Key::solutions, flag(&S::extrapolate_tails),
       "Fit and remove the power-law transient of the low multipoles."},

      {"Output", "Directory", "output", Key::nothing, path(&S::directory),
       "Where the results and the checkpoint go. In a path, ~ and $NAME are expanded."},
      {"Output", "Samples", "16", Key::results, number(&S::n_phases, 1, 4096),
       "The number of equal steps in chi at which an eccentric orbit's force is reported."},
      {"Output", "History samples", "128", Key::solutions, number(&S::history_size, 0, 100000),
       "At most this many times of each mode's evolution go to modes.h5."},
      {"Output", "Picture", "false", Key::results, flag(&S::picture),
       "Write the metric perturbation on the equatorial plane to plane.vtu."},
      {"Output", "Picture radius", "auto", Key::results, number(&S::picture_radius, 3., 1e7),
       "The picture's outer radius. Auto is five times the apastron."},
      {"Output", "Observables", "", Key::results, list("names between semicolons", store_observable),
       "Further results: 'flux by l', 'spin precession', an open orbit's 'force' and 'scattering angle', or plugins."},

      {"Run", "Threads", "auto", Key::nothing, number(&S::n_threads, 1, 1024),
       "Per MPI rank. Auto shares the cores among the ranks of each node."},
      {"Run", "Plugin libraries", "", Key::nothing,
       verbatim(list("paths between semicolons", store_library)),
       "Shared libraries to load, which register worldlines, observables and jobs."}};
      // clang-format on
    }

    std::mutex keys_mutex;

    /// The list of keys is the last. The earlier ones stay, since other threads may be reading
    /// them.
    std::list<std::vector<Key>> &
    key_lists()
    {
      static std::list<std::vector<Key>> lists = [] {
        std::vector<Key> shared = orbit_keys();
        std::ranges::copy(solver_keys(), std::back_inserter(shared));
        return std::list<std::vector<Key>>{shared};
      }();
      return lists;
    }

    void
    extend(Key &key, const Key &more)
    {
      key.help += " " + more.help;
      key.parser.description += " or " + more.parser.description;
      key.parser.store = [first = key.parser.store, second = more.parser.store,
                          description = key.parser.description](const std::string &text,
                                                                Settings          &s) {
        std::string spelling;
        if (attempt([&] { spelling = first(text, s); }) &&
            attempt([&] { spelling = second(text, s); }))
          throw not_a_choice(text, description);
        return spelling;
      };
    }

    std::string
    standard_default(const Key &key)
    {
      Settings scratch;
      return key.parser.store(key.default_value, scratch);
    }
  } // namespace

  const std::vector<Key> &
  parameter_keys()
  {
    const std::scoped_lock lock(keys_mutex);
    return key_lists().back();
  }

  void
  add_keys(const std::vector<Key> &keys)
  {
    const std::scoped_lock lock(keys_mutex);
    std::vector<Key>      &all = key_lists().emplace_back(key_lists().back());
    // A --set without a section means the first key of that name.
    for (const Key &key : keys)
      if (const auto same = std::ranges::find(all, key.path(), &Key::path); same != all.end())
        extend(*same, key);
      else
        {
          const auto last = std::ranges::find(all.rbegin(), all.rend(), key.section, &Key::section);
          all.insert(last == all.rend() ? all.end() : last.base(), key);
          note_origin(key.path());
        }
  }

  std::string
  value_of(const Settings &settings, const std::string &path)
  {
    // The settings can be older than a plugin's key.
    if (settings.values.contains(path))
      return settings.values.at(path);
    for (const Key &key : parameter_keys())
      if (key.path() == path)
        return standard_default(key);
    throw std::logic_error("There is no key " + path + ".");
  }

  std::optional<double>
  number_of(const Settings &settings, const std::string &path)
  {
    const std::string text = value_of(settings, path);
    return text.empty() || text == "auto" ? std::nullopt : std::optional(parse_number(text));
  }

  bool
  is_at_default(const Settings &settings, const Key &key)
  {
    const auto found = settings.values.find(key.path());
    return found == settings.values.end() || found->second == standard_default(key);
  }
} // namespace gsf
