#include <gsf/base/text.h>

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>

namespace gsf
{
  namespace
  {
    template <typename... Format>
    std::string
    formatted(const double value, const Format... format)
    {
      std::array<char, 64> buffer{};
      return {buffer.data(),
              std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format...).ptr};
    }

    std::size_t
    edit_distance(const std::string &a, const std::string &b)
    {
      std::vector<std::size_t> row(b.size() + 1);
      std::iota(row.begin(), row.end(), 0);
      for (const char letter : a)
        {
          std::size_t diagonal = row[0]++;
          for (std::size_t j = 1; j <= b.size(); ++j)
            {
              const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
              diagonal                   = row[j];
              row[j]                     = std::min({replaced, row[j] + 1, row[j - 1] + 1});
            }
        }
      return row.back();
    }
  } // namespace

  std::string
  to_text(const double value)
  {
    return formatted(value);
  }

  std::string
  to_text(const double value, const int digits)
  {
    return formatted(value, std::chars_format::general, digits);
  }

  std::string
  duration_text(const double seconds)
  {
    if (seconds < 99)
      return to_text(std::max(seconds, 0.1), 2) + " s";
    if (seconds < 99 * 60)
      return to_text(seconds / 60, 2) + " min";
    return to_text(seconds / 3600, 3) + " h";
  }

  std::vector<std::string>
  split(const std::string &text, const std::string &separators)
  {
    std::vector<std::string> pieces;
    for (std::size_t begin = 0; begin < text.size();)
      {
        const std::size_t end = std::min(text.find_first_of(separators, begin), text.size());
        if (auto piece = boost::trim_copy(text.substr(begin, end - begin)); !piece.empty())
          pieces.push_back(std::move(piece));
        begin = end + 1;
      }
    return pieces;
  }

  std::string
  folded(const std::string &text)
  {
    return boost::to_lower_copy(boost::join(split(text, " \t"), " "));
  }

  std::string
  nearest(const std::string &name, const std::vector<std::string> &candidates)
  {
    const std::string wanted = folded(name);
    return std::ranges::min(candidates, {}, [&](const std::string &candidate) {
      return edit_distance(wanted, folded(candidate));
    });
  }

  std::optional<std::string>
  close_match(const std::string &name, const std::vector<std::string> &candidates)
  {
    if (candidates.empty())
      return std::nullopt;
    const std::string wanted = folded(name), best = nearest(name, candidates);
    // Two edits allow for swapped letters.
    const std::size_t length = std::min(wanted.size(), best.size());
    if (edit_distance(wanted, folded(best)) <= (length < 3 ? 0
                                                : length < 5
                                                  ? 1
                                                  : std::max<std::size_t>(2, length / 4)))
      return best;
    for (const std::string &candidate : candidates)
      if (wanted.size() >= 3 && folded(candidate).starts_with(wanted))
        return candidate;
    return std::nullopt;
  }

  std::string
  suggestion(const std::string &name, const std::vector<std::string> &candidates)
  {
    if (const auto match = close_match(name, candidates))
      return " Did you mean '" + *match + "'?";
    std::vector<std::string> distinct;
    for (const std::string &candidate : candidates)
      if (std::ranges::count(distinct, candidate) == 0)
        distinct.push_back(candidate);
    return " The choices are " + boost::join(distinct, ", ") + ".";
  }
} // namespace gsf
