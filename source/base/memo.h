#pragma once

#include <map>
#include <mutex>
#include <optional>

namespace gsf
{
  /// Values that are made on first use and then kept. Several threads may make different ones at
  /// once.
  template <typename Key, typename Value>
  class Memo
  {
  public:
    template <typename Make>
    const Value &
    get(const Key &key, const Make &make) const
    {
      std::unique_lock lock(mutex);
      Entry           &entry = entries[key];
      lock.unlock();
      const std::scoped_lock making(entry.mutex);
      return entry.value ? *entry.value : entry.value.emplace(make());
    }

  private:
    struct Entry
    {
      std::mutex           mutex;
      std::optional<Value> value;
    };

    mutable std::mutex           mutex;
    mutable std::map<Key, Entry> entries;
  };
} // namespace gsf
