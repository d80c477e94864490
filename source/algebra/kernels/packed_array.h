#pragma once

#include <algorithm>
#include <memory>
#include <vector>

namespace emi
{
/// Room at a cache line's start, right behind the last that was handed out, on huge pages.
std::shared_ptr<void> packed_memory(std::size_t n_bytes);

/**
 * A constant array that a solver streams through in every step. Arrays lie in the order of their
 * making, so that reading one fetches the next. Copies share the memory.
 */
template <typename T>
class PackedArray
{
public:
  PackedArray() = default;

  /// Calls @p fill with the address of @p n zeros.
  template <typename Fill>
  PackedArray(const std::size_t n, const Fill &fill) : n(n)
  {
    if (n == 0)
      return;
    memory = packed_memory(n * sizeof(T));
    std::uninitialized_value_construct_n(static_cast<T *>(memory.get()), n);
    fill(static_cast<T *>(memory.get()));
  }

  explicit PackedArray(const std::vector<T> &items)
      : PackedArray(items.size(), [&](T *first) { std::copy(items.begin(), items.end(), first); })
  {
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
