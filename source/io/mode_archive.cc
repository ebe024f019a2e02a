#include <gsf/io/mode_archive.h>
#include <gsf/io/version.h>

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <bit>

namespace gsf
{
  namespace
  {
    constexpr std::string_view magic = "GSFMODES";

    double
    checksum(const std::string_view bytes)
    {
      boost::crc_32_type crc;
      crc.process_bytes(bytes.data(), bytes.size());
      return crc.checksum();
    }

    /// Every number, counts too, is stored as a little-endian double.
    struct Writer
    {
      template <typename Number>
      void
      operator()(const Number &number)
      {
        const auto word =
          boost::endian::native_to_little(std::bit_cast<std::uint64_t>(double(number)));
        bytes.append(reinterpret_cast<const char *>(&word), sizeof(word));
      }

      void
      operator()(const Complex &z)
      {
        (*this)(z.real());
        (*this)(z.imag());
      }

      template <typename Entry>
      const std::vector<Entry> &
      sized(const std::vector<Entry> &entries)
      {
        (*this)(entries.size());
        return entries;
      }

      std::string bytes;
    };

    struct Reader
    {
      double
      next()
      {
        if (bytes.size() < sizeof(double))
          throw std::runtime_error("A checkpoint file ends early.");
        const auto word =
          boost::endian::load_little_u64(reinterpret_cast<const unsigned char *>(bytes.data()));
        bytes.remove_prefix(sizeof(double));
        return std::bit_cast<double>(word);
      }

      template <typename Number>
      void
      operator()(Number &number)
      {
        number = Number(next());
      }

      void
      operator()(Complex &z)
      {
        z.real(next());
        z.imag(next());
      }

      template <typename Entry>
      std::vector<Entry> &
      sized(std::vector<Entry> &entries)
      {
        entries.resize(std::size_t(next()));
        return entries;
      }

      std::string_view bytes;
    };

    template <typename Archive, typename Solution>
    void
    transfer(Archive &archive, Solution &s)
    {
      const auto numbers = [&](auto &...values) { (archive(values), ...); };
      numbers(s.mode.l, s.mode.m, s.retarded_time_offset, s.alpha);
      numbers(s.record.degree, s.record.n_elements, s.record.time_step, s.record.end_time,
              s.record.cpu_seconds);
      for (auto &error : s.transient)
        archive(error);

      const auto fields = s.mode.fields();
      for (auto &sample : archive.sized(s.steady))
        {
          numbers(sample.strain, sample.horizon);
          for (const unsigned int i : fields)
            numbers(sample.at_particle.value[i], sample.at_particle.d_t[i],
                    sample.at_particle.d_x[i]);
        }
      for (auto &point : archive.sized(s.history))
        {
          numbers(point.sample, point.time, point.ramp, point.strain);
          for (const unsigned int i : fields)
            archive(point.retarded[i]);
        }
      for (auto &point : archive.sized(s.profile))
        {
          numbers(point.coordinate, point.radius);
          for (const unsigned int i : fields)
            archive(point.retarded[i]);
        }
    }
  } // namespace

  std::string
  to_bytes(const std::vector<ModeSolution> &solutions)
  {
    Writer writer{std::string(magic)};
    writer(format_version);
    for (const ModeSolution &solution : writer.sized(solutions))
      transfer(writer, solution);
    writer(checksum(writer.bytes));
    return writer.bytes;
  }

  std::optional<std::vector<ModeSolution>>
  from_bytes(const std::string &bytes)
  {
    if (!bytes.starts_with(magic) || bytes.size() < magic.size() + 3 * sizeof(double))
      return std::nullopt;
    const std::string_view body(bytes.data(), bytes.size() - sizeof(double));
    if (Reader{std::string_view(bytes).substr(body.size())}.next() != checksum(body))
      return std::nullopt;

    Reader reader{body.substr(magic.size())};
    if (reader.next() > format_version)
      throw std::runtime_error("The checkpoint is from a later version of gsf_solver.");
    std::vector<ModeSolution> solutions;
    for (ModeSolution &solution : reader.sized(solutions))
      transfer(reader, solution);
    return solutions;
  }
} // namespace gsf
