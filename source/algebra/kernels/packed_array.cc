#include "algebra/kernels/packed_array.h"

#include <algorithm>
#include <new>
#include <sys/mman.h>

namespace emi
{
namespace
{
constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = 2 << 20;

std::shared_ptr<char> allocate(const std::size_t n_bytes, const std::size_t alignment)
{
  const std::align_val_t aligned{alignment};
  return {static_cast<char *>(::operator new(n_bytes, aligned)),
          [aligned](char *memory) { ::operator delete(memory, aligned); }};
}

[[maybe_unused]] std::shared_ptr<char> on_huge_pages(const std::size_t n_bytes)
{
  std::shared_ptr<char> memory = allocate(n_bytes, huge_page);
#ifdef MADV_HUGEPAGE
  madvise(memory.get(), n_bytes, MADV_HUGEPAGE);
#endif
  return memory;
}
} // namespace

std::shared_ptr<void> packed_memory(const std::size_t n_bytes)
{
#ifdef __SANITIZE_ADDRESS__
  // The sanitiser can guard only what is allocated alone.
  return allocate(n_bytes, cache_line);
#else
  // A block is freed with the last of its arrays.
  constexpr std::size_t block_size = 16 * huge_page;
  thread_local std::weak_ptr<char> current;
  thread_local std::size_t used = 0;

  if (n_bytes > block_size / 8)
    return on_huge_pages(n_bytes);
  std::shared_ptr<char> block = current.lock();
  if (!block || used + n_bytes > block_size)
  {
    current = block = on_huge_pages(block_size);
    used = 0;
  }
  char *const start = block.get() + used;
  used += (n_bytes + cache_line - 1) / cache_line * cache_line;
  return {block, start};
#endif
}
} // namespace emi
