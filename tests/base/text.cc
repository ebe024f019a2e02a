#include <gsf/base/exceptions.h>
#include <gsf/base/paths.h>
#include <gsf/base/text.h>

#include <gtest/gtest.h>

using namespace gsf;

TEST(Text, SplitsFoldsAndSuggests)
{
  EXPECT_EQ(split(" 2 2 ;; 2 1;", ";"), (std::vector<std::string>{"2 2", "2 1"}));
  EXPECT_EQ(folded("  Maximum \t L "), "maximum l");
  EXPECT_EQ(nearest("tolerence", {"Source", "Tolerance", "Threads"}), "Tolerance");
  EXPECT_EQ(std::stod(to_text(0.1 + 0.2)), 0.1 + 0.2);
}

TEST(Text, SuggestsOnlyWhatIsClose)
{
  const std::vector<std::string> names{"Radius", "List", "Tolerance", "Eccentricity"};
  EXPECT_EQ(close_match("raduis", names), "Radius");
  EXPECT_EQ(close_match("ecc", names), "Eccentricity");
  for (const char *name : {"Spin", "Mass", "e", "", "Inclination"})
    EXPECT_FALSE(close_match(name, names)) << name;
  EXPECT_EQ(suggestion("Spin", {"a", "b", "a"}), " The choices are a, b.");
}

TEST(Paths, ExpandAsInAShell)
{
  setenv("HOME", "/home/me", 1);
  setenv("GSF_SCRATCH", "/scratch/$x", 1);
  setenv("GSF_EMPTY", "", 1);
  EXPECT_EQ(expand_path("~/run"), "/home/me/run");
  EXPECT_EQ(expand_path("$GSF_SCRATCH/a~"), "/scratch/$x/a~");
  EXPECT_EQ(expand_path("${GSF_SCRATCH}_1/$$HOME/5$"), "/scratch/$x_1/$HOME/5$");
  for (const char *text : {"$GSF_UNSET/a", "$GSF_EMPTY/a", "${HOME", "~no-such-user/a", "", "a\nb"})
    EXPECT_THROW(expand_path(text), InputError) << text;
  EXPECT_EQ(expand_path(escape_path("a$HOME$$")), "a$HOME$$");
  EXPECT_EQ(expand_path(escape_path("~")), "./~");
}
