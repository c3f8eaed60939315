#include "midi/text/join.h"

bool join_pieces(Arena *arena, SmfPieces pieces, Bytes *file, const Report *report)
{
    uint8_t *bytes = arena_array(arena, pieces.size, 1);
    if (!bytes) {
        return report_no_memory(report);
    }
    smf_join(pieces, bytes);
    *file = (Bytes){bytes, pieces.size};
    return true;
}

bool join_written(Arena *arena, SmfWriter *writer, int format, uint16_t division, Bytes *file,
                  const Report *report)
{
    SmfPieces pieces;
    MidiError error;
    return smf_writer_finish(writer, format, division, &pieces, &error)
               ? join_pieces(arena, pieces, file, report)
               : report_error(report, NOWHERE, "%s", error.text);
}

Smf *load_joined(Bytes file, const Report *report)
{
    MidiError error;
    Smf *smf = smf_load(file.bytes, file.size, &error);
    if (!smf) {
        report_error(report, NOWHERE, "%s", error.text);
    }
    return smf;
}
