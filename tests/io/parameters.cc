#include "../helpers.h"

#include <boost/algorithm/string.hpp>

#include <unistd.h>

using namespace gsf;
using namespace gsf::tests;

namespace
{
  const std::string clean =
    "# Schr\xC3\xB6"
    "dinger\nsubsection Orbit\n  set Semi-latus rectum = 7\n  set Eccentricity = 0.2\nend\n"
    "subsection Method\n  set Source = TES\n  set Tolerance = 1e-5\nend\n";

  Settings
  read(const std::string &bytes, const std::vector<std::string> &overrides = {})
  {
    // The file goes when the PendingFile does.
    const PendingFile file(std::filesystem::temp_directory_path() /
                           ("gsf_test_" + std::to_string(getpid())));
    write_file(file.temporary, bytes);
    return read_settings(file.temporary, overrides);
  }

  std::string
  replaced(const std::string &from, const std::string &to)
  {
    return boost::replace_all_copy(clean, from, to);
  }

  std::string
  utf16(const bool big_endian)
  {
    std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
    for (const char c : replaced("\xC3\xB6", "\xF6"))
      bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
    return bytes;
  }
} // namespace

TEST(Parameters, EverySpellingGivesTheSameSettings)
{
  const Settings expected = read(clean);
  EXPECT_EQ(expected.orbits[0].e, 0.2);
  EXPECT_EQ(expected.tolerance, 1e-5);
  EXPECT_EQ(expected.source, SourceKind::tes);
  for (
    const std::string &variant :
    {"\xEF\xBB\xBF" + clean, utf16(true), utf16(false), replaced("\xC3\xB6", "\xF6"),
     replaced("\n", "\r\n"), replaced("\n", "\r"), replaced(" ", "\xC2\xA0"), replaced(" ", "\t"),
     boost::to_upper_copy(clean), boost::to_lower_copy(clean), replaced("1e-5", "1.0D-05"),
     replaced("= 7", "= \\\n +7."), parameter_file_text(expected.values),
     std::string(
       R"({"Orbit": {"Semi-latus rectum": 7, "Eccentricity": "0.2"}, "Method": {"Source": "tes", "Tolerance": 1e-5}})"),
     std::string(
       R"({"Orbit": {"Semi_2dlatus_20rectum": {"value": "7", "default_value": ""}, "Eccentricity": {"value": "0.2"}},
                        "Method": {"Source": {"value": "TES"}, "Tolerance": {"value": "1e-5"}}})")})
    EXPECT_EQ(read(variant).values, expected.values) << variant;
}

TEST(Parameters, MistakesNameTheLineAndTheCause)
{
  const std::vector<std::array<std::string, 3>> cases{
    {replaced("Tolerance", "Tolerence"), ":8:", "Did you mean 'Tolerance'"},
    {replaced("Source = TES", "Radius = 5"), ":7:", "in subsection Orbit?"},
    {replaced("Source = TES", "tolerance = 1"), ":8:", "set twice"},
    {replaced("0.2", "0,2"), ":4:", "comma"},
    {replaced("0.2", "NaN"), ":4:", "not a finite number"},
    {replaced("Source = TES", "Maximum l = -1"), ":7:", "negative"},
    {replaced("Source = TES", "Maximum l = 5000"), ":7:", "2 to 120"},
    {replaced("Source = TES", "Modes = 2 3"), ":7:", "m > l"},
    {replaced("Eccentricity = 0.2", "Radius = 9"), ":3:", "Both 'Radius'"},
    {replaced("TES", "TSE"), ":7:", "PPLES or TES"},
    {replaced("set Source", "Source"), ":7:", "Expected 'set"},
    {clean + "subsection Output\n", ":10:", "no 'end'"},
    {"{\"Orbit\": {\n\"Radius\": 7,\n\"Radius\": 8}}", ":3:", "set twice"},
    {replaced("Source = TES", "Spin = 0.9"), ":7:", "Method. --print-defaults"},
    {replaced("Method", "Kerr"), ":6:", "The choices are Orbit, Method"},
    {replaced("Eccentricity = 0.2", "Energy = 1"), ":4:", "two ways"},
    {"subsection Orbit\nset Energy = 1\nend", ":2:", "needs 'Angular momentum'"},
    {R"({"Output": {"Directory": ["a", "b"]}})", ":1:", "not a list"},
    {R"({"Orbit": {"Radius": [7, null]}})", ":1:", "null"},
    {R"({"Orbit": {"Radius": 7}, "Output": {"Directory": "$GSF_UNSET/a"}})", ":1:", "not set"},
    {"{\"a\":" + std::string(100000, '['), ":", "nested"},
    {"", ":", "empty"},
    {"# nothing\n", ":", "No orbit"},
    {std::string(2 << 20, '#'), ":", "size limit"}};
  for (const auto &[text, line, cause] : cases)
    try
      {
        read(text);
        ADD_FAILURE() << "accepted: " << cause;
      }
    catch (const InputError &error)
      {
        EXPECT_TRUE(boost::contains(error.what(), ".partial" + line) &&
                    boost::contains(error.what(), cause))
          << error.what();
      }
}

TEST(Parameters, OverridesAndSweeps)
{
  const Settings sweep = read(clean, {"orbit/eccentricity = 0; 0.1", "Semi-latus rectum=8; 9"});
  ASSERT_EQ(sweep.orbits.size(), 4);
  EXPECT_EQ(sweep.for_orbit(0).directory, "output/r8");
  EXPECT_EQ(sweep.for_orbit(3).directory, "output/p9_e0.1");
}

TEST(Parameters, FingerprintFollowsWhatTheModesDependOn)
{
  const auto of = [](const std::string &key) {
    return fingerprint(read(clean, {key}), Key::solutions);
  };
  EXPECT_EQ(of("Maximum l=30"), of("Threads=1"));
  EXPECT_EQ(of("Tolerance=1d-5"), of("Threads=1"));
  EXPECT_NE(of("Tolerance=1e-4"), of("Threads=1"));
}

TEST(Parameters, PathsSurviveTheWrittenFile)
{
  const auto directory = [](const std::string &typed) {
    return read(clean + "subsection Output\nset Directory = " + typed + "\nend\n").directory;
  };
  EXPECT_EQ(directory("run#1 # the first"), "run#1");
  EXPECT_EQ(directory("run# the first"), "run");
  EXPECT_EQ(directory("\"run #1\" # the first"), "run #1");
  EXPECT_EQ(directory("\u201Cp6\u20138\u201D"), "p6\u20138");
  EXPECT_EQ(read(replaced("1e-5", "1e\u22125#tight")).tolerance, 1e-5);

  for (const std::string name :
       {"run#1", "a # b", "6\u20138", "a\u00A0b", "'a'", "say \"b\"", "a\\", "a#b\\", "#", "5$$x"})
    {
      const Settings first = read(clean, {"Directory=" + name, "Plugin libraries=" + name});
      EXPECT_EQ(first.directory, expand_path(name));
      const Settings again = read(parameter_file_text(first.for_orbit(0).values));
      EXPECT_EQ(again.directory, first.directory);
      EXPECT_EQ(again.plugin_libraries, first.plugin_libraries);
    }
}

TEST(Parameters, JsonHasNullsAndArrays)
{
  const Settings settings = read(
    R"({"Orbit": {"Radius": [7, 8], "Eccentricity": null, "Worldline options": {"a": 1, "b": 2}},
        "Method": {"Modes": [[2, 2], "3 1"], "Tolerance": null}, "Grid": null,
        "Output": {"Directory": null, "Observables": ["null"]}})");
  EXPECT_EQ(settings.values, read("#", {"Radius=7;8", "Worldline options=a:1;b:2", "Modes=2 2;3 1",
                                        "Observables=null"})
                               .values);
}

TEST(Parameters, StatementsReplaceThoseOfAnIncludedFile)
{
  const std::string loose = "subsection Method\nset tolerance = 1e-3\nend\n";
  // Beside the file, and in the working folder.
  for (const auto &folder :
       {std::filesystem::temp_directory_path(), std::filesystem::current_path()})
    {
      const PendingFile base(folder / ("gsf_base_" + std::to_string(getpid())));
      const std::string include = "include " + base.temporary.filename().string() + "\n";
      write_file(base.temporary, clean);
      EXPECT_EQ(read(include + loose).values, read(clean, {"Tolerance=1e-3"}).values);
      EXPECT_THROW(read(std::string(include).append(loose).append(loose)), InputError);
      EXPECT_THROW(read(loose + include), InputError);
      write_file(base.temporary, clean + loose);
      EXPECT_THROW(read(include + loose), InputError);
    }
}

TEST(Parameters, EachPairOfKeysMakesASweep)
{
  const Settings sweep = read("#", {"Speed at infinity=0.2; 0.5", "Impact parameter=21; -1; 0"});
  ASSERT_EQ(sweep.orbits.size(), 6);
  EXPECT_EQ(sweep.for_orbit(3).directory, "output/v0.5_b21");
  EXPECT_EQ(orbit_kind(*sweep.make_worldline(0)), "scattering");
  EXPECT_THROW(sweep.make_worldline(1), InputError);
  EXPECT_EQ(orbit_kind(*sweep.for_orbit(5).make_worldline()), "plunge");
  EXPECT_EQ(read(parameter_file_text(sweep.for_orbit(3).values)).specification().text(),
            "v = 0.5, b = 21");
  EXPECT_EQ(read("#", {"Periastron=6", "Apastron=18"}).orbits[0].p, 9);
}
