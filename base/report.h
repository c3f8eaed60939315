// Errors and warnings. The engine never prints: it hands each message to its caller.
#ifndef TUILE_BASE_REPORT_H
#define TUILE_BASE_REPORT_H

#include "api/tuile.h"
#include "base/text.h"

#include <stdbool.h>

// Messages go to the library's users as they are.
typedef TuileNotice Message;
typedef TuileSeverity Severity;
#define SEVERITY_ERROR TUILE_ERROR
#define SEVERITY_WARNING TUILE_WARNING
#define SEVERITY_HINT TUILE_HINT

enum { REPORT_TEXT_SIZE = 2048 }; // A longer message is cut.

typedef struct {
    void (*say)(void *context, const Message *message);
    void *context;
} Report;

// The errors are always false, so that a failing function can return them.
__attribute__((format(printf, 3, 4))) bool report_error(const Report *report, Place place,
                                                        const char *format, ...);
bool report_no_memory(const Report *report);
bool tells_no_memory(const Message *message);
__attribute__((format(printf, 4, 5))) void report_say(const Report *report, Severity severity,
                                                      Place place, const char *format, ...);

// A listener that discards every message.
void report_ignore(void *context, const Message *message);

// Holds the last error of a call, for a caller that will reword it or say it later.
typedef struct {
    Report report;
    char text[REPORT_TEXT_SIZE];
} KeptError;

// Empties `kept`, and returns the report that fills it. That report discards warnings and hints.
const Report *keep_error(KeptError *kept);

#endif
