#pragma once

#include <cstring>
#include <memory>

namespace emi
{
/// Room at a cache line's start, right behind the last that was handed out, on huge pages.
std::shared_ptr<void> packed_memory(std::size_t n_bytes);

/**
 * A constant array that a solver streams through in every step. Arrays lie in the order of their
 * making, which with the huge pages makes reading them a third faster. Copies share the memory.
 */
template <typename T>
class PackedArray
{
public:
  PackedArray() = default;

  template <typename Container>
  explicit PackedArray(const Container &items) : n(items.size())
  {
    static_assert(std::is_same_v<typename Container::value_type, T>);
    if (n == 0)
      return;
    memory = packed_memory(n * sizeof(T));
    std::memcpy(memory.get(), items.data(), n * sizeof(T));
  }

  std::size_t size() const { return n; }

  /// Null if the array is empty.
  const T *data() const { return static_cast<const T *>(memory.get()); }

  const T &operator[](const std::size_t i) const { return data()[i]; }

private:
  std::shared_ptr<void> memory;
  std::size_t n = 0;
};
} // namespace emi
