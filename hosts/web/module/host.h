// What the module asks of JavaScript. The other side is library/wasm.ts.
//
// No struct crosses over. The module tells one as named fields, so only C knows its layout.
#ifndef TUILE_HOSTS_WEB_MODULE_HOST_H
#define TUILE_HOSTS_WEB_MODULE_HOST_H

#include "api/tuile.h"

#ifdef __wasm__
#define EXPORTED(name) __attribute__((export_name(#name)))
#define IMPORTED(name) __attribute__((import_module("host"), import_name(#name)))
#else // For the linter.
#define EXPORTED(name)
#define IMPORTED(name)
#endif

IMPORTED(number) void host_number(const char *field, double value);
IMPORTED(text) void host_text(const char *field, const char *value);
IMPORTED(write) bool host_write(void *context, const void *bytes, size_t size);
IMPORTED(notice)
void host_notice(TuileSeverity severity, const char *text, const char *file, size_t line,
                 size_t column);
// NULL if there is no such file. The bytes last until the module returns.
IMPORTED(read) const void *host_read(const char *path, size_t *size);
IMPORTED(progress) void host_progress(double share);
IMPORTED(midi)
void host_midi(bool heard, int64_t time, size_t port, const void *bytes, size_t size);

void listen_for_host(void *context, const TuileNotice *notice);
extern const TuileOutput output_to_host;

#endif
