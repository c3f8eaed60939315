// What a file's name says that it holds.
#ifndef TUILE_BASE_FORMATS_H
#define TUILE_BASE_FORMATS_H

#include "base/report.h"

typedef enum { WRITES_MIDI, WRITES_SCORE, WRITES_SVG, WRITES_SOUND } Written;

// False, after an error, if the name ends as those of another format do. Such a file could only
// mislead, or take the place of the one that it was made from. Any other name will do.
bool format_check_name(const char *path, Written written, const Report *report);

#endif
