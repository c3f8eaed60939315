// System libraries, loaded when they are first needed so that other commands start without them.
#ifndef TUILE_BASE_SYSTEM_NEED_H
#define TUILE_BASE_SYSTEM_NEED_H

#include "base/report.h"
#include "base/system/library.h"

// library_load(), with its error reported.
static inline bool library_need(void *pointers, const char *file, const char *names,
                                const char *package, Place place, const Report *report)
{
    MidiError error;
    return library_load(pointers, file, names, package, &error) ||
           report_error(report, place, "%s", error.text);
}

#endif
