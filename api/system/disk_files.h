// The disk, as the files that programs name. Part of the default environment.
#ifndef TUILE_API_SYSTEM_DISK_FILES_H
#define TUILE_API_SYSTEM_DISK_FILES_H

#include "base/files.h"

extern const Files disk_files;

#endif
