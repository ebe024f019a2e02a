#include "base/byte_stream.h"

#include <gsf/io/files.h>

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <cstring>
#include <fstream>
#include <iostream>
#include <random>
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

    /// Two processes that write one file, on one machine or on two, then cannot mix their bytes.
    std::string
    temporary_suffix()
    {
      static const unsigned int random_number = std::random_device()();
      return "." + std::to_string(random_number + unsigned(getpid())) + ".partial";
    }

    std::string
    checksum(const std::string_view bytes)
    {
      return ByteWriter()(crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()))
        .bytes;
    }
  } // namespace

  PendingFile::PendingFile(std::filesystem::path target)
    : target(std::move(target))
    , temporary(this->target.string() + temporary_suffix())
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
        int       cause      = descriptor < 0 || fsync(descriptor) != 0 ? errno : 0;
        if (close(descriptor) != 0 && cause == 0)
          cause = errno;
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

  void
  print(const std::string &text)
  {
    if (!(std::cout << text << std::flush))
      fail("The standard output", errno);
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

  std::string
  sealed(std::string bytes)
  {
    bytes += checksum(bytes);
    return bytes;
  }

  std::string_view
  unsealed(const std::string_view bytes)
  {
    const std::string_view body = bytes.substr(0, bytes.size() - sizeof(double));
    return bytes.substr(body.size()) == checksum(body) ? body : "";
  }
} // namespace gsf
