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
    return smf_writer_finish(writer, format, division, &pieces, report) &&
           join_pieces(arena, pieces, file, report);
}
