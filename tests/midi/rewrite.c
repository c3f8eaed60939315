// Reads a MIDI file or event text from standard input, and writes it to standard output as a MIDI
// file, for another program to judge.
#include "midi/text/load.h"
#include "tests/midi/files.h"

#include <stdio.h>

int main(void)
{
    Arena arena = {0};
    Heard heard;
    const Report report = listener(&heard);
    Bytes file;
    Smf *smf = disk_read(&arena, "-", SMF_SIZE_LIMIT, &file, &report)
                   ? load_midi_or_text(&arena, "<stdin>", file, NOWHERE, &report)
                   : NULL;
    if (smf) {
        file = rewritten(&arena, smf);
    }
    const bool done = smf && disk_write("-", &file, 1, &report);
    fputs(heard.text, stderr);
    smf_free(smf);
    arena_free(&arena);
    return done ? 0 : 1;
}
