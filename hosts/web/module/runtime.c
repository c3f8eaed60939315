// What the C library and the compiler's runtime expect of a system. With these the module imports
// nothing of WASI.
#define _DEFAULT_SOURCE // For sbrk().
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

enum { PAGE_WORDS = 4096 / sizeof(uint64_t) };

// An engine reserves far more than it touches, and a page costs nothing until it is written to. So
// this clears only the pages that are not clear, and a swap takes no time to make the others real.
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size)
{
    size_t total = 0;
    if (__builtin_mul_overflow(count, size, &total) || total > SIZE_MAX / 2) {
        return NULL;
    }
    const size_t words = total / sizeof(uint64_t) + 1;
    const uintptr_t fresh = (uintptr_t)sbrk(0); // What memory grows by is clear.
    uint64_t *block = malloc(words * sizeof *block);
    for (size_t begin = 0; block && begin < words && (uintptr_t)(block + begin) < fresh;
         begin += PAGE_WORDS) {
        const size_t end = begin + PAGE_WORDS < words ? begin + PAGE_WORDS : words;
        uint64_t bits = 0;
#pragma clang loop unroll_count(16)
        for (size_t i = begin; i < end; i++) {
            bits |= block[i]; // NOLINT(clang-analyzer-core.uninitialized.Assign)
        }
        if (bits) {
            __builtin_memset(block + begin, 0, (end - begin) * sizeof *block);
        }
    }
    return block;
}

// Debian built its compiler-rt with a stack protector, which its wasi-libc lacks.
uintptr_t __stack_chk_guard;
void __stack_chk_fail(void);
void __stack_chk_fail(void)
{
    __builtin_trap();
}

// snprintf() brings in the standard streams, which nothing writes to.
#define NEVER_CALLED(name, ...)                                                                    \
    int32_t __imported_wasi_snapshot_preview1_##name(__VA_ARGS__);                                 \
    int32_t __imported_wasi_snapshot_preview1_##name(__VA_ARGS__)                                  \
    {                                                                                              \
        __builtin_trap();                                                                          \
    }
#define ANY(type, name) type name __attribute__((unused))

NEVER_CALLED(fd_close, ANY(int32_t, file))
NEVER_CALLED(fd_seek, ANY(int32_t, file), ANY(int64_t, by), ANY(int32_t, from), ANY(int32_t, at))
NEVER_CALLED(fd_write, ANY(int32_t, file), ANY(int32_t, parts), ANY(int32_t, count),
             ANY(int32_t, size))
