// Counts what an audio thread must not do. The linker sends the library's calls here, by --wrap.
#include "tests/core/engine/host.h"

#include "tools/plugin_check/allocations.h"

#include <pthread.h>
#include <semaphore.h>
#include <sys/types.h>

static _Thread_local size_t calls;

size_t real_time_faults(void)
{
    return calls + allocations_of_this_thread();
}

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,cert-dcl37-c,cert-dcl51-cpp)
#define COUNTED(result, name, parameters, arguments)                                               \
    result __real_##name parameters;                                                               \
    result __wrap_##name parameters;                                                               \
    result __wrap_##name parameters                                                                \
    {                                                                                              \
        calls++;                                                                                   \
        return __real_##name arguments;                                                            \
    }

// clang-format off
COUNTED(int, pthread_mutex_lock, (pthread_mutex_t *lock), (lock))
COUNTED(int, pthread_rwlock_rdlock, (pthread_rwlock_t *lock), (lock))
COUNTED(int, pthread_rwlock_wrlock, (pthread_rwlock_t *lock), (lock))
COUNTED(int, pthread_spin_lock, (pthread_spinlock_t *lock), (lock))
COUNTED(int, sem_wait, (sem_t *semaphore), (semaphore))
COUNTED(int, munmap, (void *at, size_t size), (at, size))
COUNTED(void *, mmap, (void *at, size_t size, int access, int flags, int file, off_t offset),
        (at, size, access, flags, file, offset))
// clang-format on
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,cert-dcl37-c,cert-dcl51-cpp)
