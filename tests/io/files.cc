#include "../helpers.h"

#include <gsf/io/checkpoint/mode_archive.h>
#include <gsf/io/hdf5/hdf5.h>
#include <gsf/io/output/picture.h>

#include <fcntl.h>
#include <hdf5.h>
#include <unistd.h>

using namespace gsf;
using namespace gsf::tests;

namespace
{
  std::filesystem::path
  scratch_file()
  {
    return std::filesystem::temp_directory_path() / ("gsf_file_" + std::to_string(getpid()));
  }

  /// From here on, every write to the file of @p root finds the disk full.
  void
  fill_disk(const Hdf5Group &root)
  {
    void *handle = nullptr;
    ASSERT_GE(H5Fget_vfd_handle(root.identifier(), H5P_DEFAULT, &handle), 0);
    const int full = open("/dev/full", O_WRONLY);
    ASSERT_GE(dup2(full, *static_cast<int *>(handle)), 0);
    close(full);
  }
} // namespace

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

// HDF5 does not recover from a failed close, so each case has a process of its own.
TEST(Hdf5DeathTest, AFailedCloseLeavesNoFile)
{
  const std::filesystem::path file = scratch_file();
  const auto                  fill = [](const Hdf5Group &root) {
    root.flush();
    root.attribute("late", 1);
    fill_disk(root);
  };
  const auto check = [&](const auto &write) {
    try
      {
        write();
      }
    catch (const std::runtime_error &)
      {
        _exit(exists(file) ? 1 : 0);
      }
    _exit(2);
  };
  EXPECT_EXIT(check([&] { write_hdf5_file(file, fill); }), testing::ExitedWithCode(0), "");
  EXPECT_EXIT(check([&] {
                PendingFile pending(file);
                fill(Hdf5Group(pending.temporary));
                pending.commit();
              }),
              testing::ExitedWithCode(0), "");
}

TEST(Hdf5, AnImageIsAWholeFile)
{
  const Hdf5Group root;
  Hdf5Group(root, "group").dataset("values", std::vector<double>(1000, 1.));
  const PendingFile file(scratch_file());
  write_file(file.temporary, root.image());
  const hid_t copy = H5Fopen(file.temporary.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  EXPECT_GT(H5Lexists(copy, "group/values", H5P_DEFAULT), 0);
  H5Fclose(copy);
}

TEST(Picture, GrowsLikeTheLogarithmOfItsRadiusAndStops)
{
  PlaneMetric       metric(OrbitProblem(settings_for({10, 0}, {2, 2}), 0).plan.domain, {});
  const PendingFile file(scratch_file());
  const auto        n_cells = [&](const double radius) {
    write_picture(file.temporary, metric, 10, radius, "", false);
    const std::string text = read_file(file.temporary).value(), key = "NumberOfCells=\"";
    return std::stod(text.substr(text.find(key) + key.size(), 12));
  };
  EXPECT_LT(n_cells(1e7), 5 * n_cells(50));

  stop_request = 15;
  EXPECT_THROW(n_cells(1e7), Interrupted);
  stop_request = 0;
}
