// A system library that is loaded only when it is used. Its functions are listed once, in a macro:
//
//     #define SOME_FUNCTIONS(F) F(some_open) F(some_close)
//     typedef struct { SOME_FUNCTIONS(LIBRARY_POINTER) } SomeLibrary;
//     library_load(&some, SOME_LIBRARY, SOME_FUNCTIONS(LIBRARY_NAME), "some", ...);
//
// optional.cmake defines SOME_LIBRARY as the name of its file on this system.
#ifndef TUILE_BASE_SYSTEM_LIBRARY_H
#define TUILE_BASE_SYSTEM_LIBRARY_H

#include "base/report.h"

#define LIBRARY_POINTER(name) __typeof__(name) *(name);
#define LIBRARY_NAME(name) #name "\0"

// Fills a struct of function pointers. The library stays loaded, since it may have left threads or
// exit handlers behind. `package` is what to install if it is missing.
bool library_load(void *pointers, const char *file, const char *names, const char *package,
                  Place place, const Report *report);

// Keeps other threads out of a library's set-up, with no state of ours: the lock is on the file
// that holds `function`. If another process has it for seconds, or it cannot be had, this goes on
// without.
typedef void LibraryFunction(void);
int library_lock(LibraryFunction *function);
void library_unlock(int lock);

#endif
