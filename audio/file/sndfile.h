// libsndfile, loaded when a sound file is first opened.
#ifndef TUILE_AUDIO_FILE_SNDFILE_H
#define TUILE_AUDIO_FILE_SNDFILE_H

#include "base/system/library.h"
#include "core/compile/sound.h"

#include <sndfile.h>

// clang-format off
#define SNDFILE_FUNCTIONS(F) \
    F(sf_open_fd) F(sf_open_virtual) F(sf_close) F(sf_strerror) F(sf_command) \
    F(sf_seek) F(sf_readf_double) F(sf_writef_short) F(sf_writef_int) F(sf_writef_double)
// clang-format on

typedef struct {
    SNDFILE_FUNCTIONS(LIBRARY_POINTER)
} Sndfile;

static inline bool sndfile_load(Sndfile *library, Place place, const Report *report)
{
    return library_load(library, SNDFILE_LIBRARY, SNDFILE_FUNCTIONS(LIBRARY_NAME), "libsndfile1",
                        place, report);
}

// A sound that is open for reading. It stays where it was opened.
typedef struct {
    Sndfile library;
    SNDFILE *file;
    SF_INFO info;
    Bytes content;
    sf_count_t at; // In the content.
} OpenSound;

// Close it whether this succeeds or not.
bool sound_open(OpenSound *open, const Sound *sound, Place place, const Report *report);
void sound_close(OpenSound *open);

#endif
