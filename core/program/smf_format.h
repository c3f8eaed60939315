// Lays a finished MIDI file out in other tracks, with the same sound.
#ifndef TUILE_CORE_PROGRAM_SMF_FORMAT_H
#define TUILE_CORE_PROGRAM_SMF_FORMAT_H

#include "midi/file/writer.h"

typedef enum { FORMAT_AS_IT_COMES, FORMAT_0, FORMAT_1 } FileFormat;

// Format 0 merges all tracks, and format 1 parts a file of format 0 by channel. In every case a
// track that adds nothing to the sound is folded into the first.
// `file` lives in `*writer`, which the caller frees even if this fails.
bool smf_reformat(const Smf *smf, FileFormat format, SmfWriter **writer, SmfPieces *file,
                  const Report *report);

#endif
