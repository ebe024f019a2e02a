#include "../helpers.h"

#include <gsf/io/mode_archive.h>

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

TEST(ModeArchive, KeepsEveryBitAndNoticesDamage)
{
  const ModeSolution solution = solve_mode({7, 0}, {3, 2}, {"Tolerance=1e-3"});
  const std::string  bytes    = to_bytes({solution});
  const ModeSolution copy     = from_bytes(bytes).value()[0];
  EXPECT_EQ(difference(copy.steady[0].at_particle, solution.steady[0].at_particle), 0);
  EXPECT_EQ(difference(copy.history.back().retarded, solution.history.back().retarded), 0);
  EXPECT_EQ(to_bytes({copy}), bytes);

  std::string flipped = bytes;
  flipped[bytes.size() / 2] ^= 1;
  EXPECT_FALSE(from_bytes(flipped));
  EXPECT_FALSE(from_bytes(bytes.substr(0, bytes.size() - 8)));
  EXPECT_FALSE(from_bytes(""));
}
