// Stands in for all of audio/ in a build without it.
#include "audio/audio.h"

static bool absent(Place place, const Report *report)
{
    return report_error(report, place,
                        "this build of Tuile has no sound: install libsndfile1-dev and "
                        "libsoxr-dev, and build it again with -DTUILE_AUDIO=ON");
}

bool sound_probe(Sound *sound, Place place, const Report *report)
{
    (void)sound;
    return absent(place, report);
}

bool sound_trace(const Program *program, const FileOptions *options, const Source *source,
                 SoundTrace *trace, const Report *report)
{
    (void)options;
    (void)source;
    (void)trace;
    return absent(program->evaluation.place, report);
}

bool render_sound(const Program *program, const FileOptions *options, const char *path,
                  const Report *report)
{
    (void)options;
    (void)path;
    const bool makes_sound = program->evaluation.tile->medium == MEDIUM_SOUND;
    return absent(makes_sound ? program->evaluation.place : NOWHERE, report);
}
