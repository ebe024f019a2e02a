#include <gsf/io/files.h>

#include <fcntl.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <sstream>

namespace gsf
{
  namespace
  {
    [[noreturn]] void
    fail(const std::filesystem::path &file, const int cause)
    {
      throw std::runtime_error(file.string() + " cannot be written: " + std::strerror(cause) + ".");
    }
  } // namespace

  PendingFile::PendingFile(std::filesystem::path target)
    : target(std::move(target))
    , temporary(this->target.string() + ".partial")
  {
  }

  PendingFile::~PendingFile()
  {
    if (!committed)
      std::remove(temporary.c_str());
  }

  void
  PendingFile::commit(const bool durable)
  {
    if (durable)
      {
        const int descriptor = open(temporary.c_str(), O_WRONLY);
        const int cause      = descriptor < 0 || fsync(descriptor) != 0 ? errno : 0;
        close(descriptor);
        if (cause != 0)
          fail(target, cause);
      }
    if (std::rename(temporary.c_str(), target.c_str()) != 0)
      fail(target, errno);
    committed = true;
  }

  void
  write_file(const std::filesystem::path &file, const std::string &contents, const bool durable)
  {
    PendingFile   pending(file);
    std::ofstream stream(pending.temporary, std::ios::binary);
    if (stream.write(contents.data(), std::streamsize(contents.size())))
      stream.close();
    if (!stream)
      fail(file, errno);
    pending.commit(durable);
  }

  std::optional<std::string>
  read_file(const std::filesystem::path &file)
  {
    const std::ifstream stream(file, std::ios::binary);
    if (!stream)
      return std::nullopt;
    std::ostringstream contents;
    contents << stream.rdbuf();
    return contents.str();
  }
} // namespace gsf
