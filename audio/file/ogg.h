// libsndfile gives each Ogg stream a random serial number, and has no way to choose another.
#ifndef TUILE_AUDIO_FILE_OGG_H
#define TUILE_AUDIO_FILE_OGG_H

#include <stdint.h>

// Changes it in every page of a finished file of one stream. Returns 0, or an errno.
int ogg_set_serial(int file, uint32_t serial);

#endif
