#include "midi/file/loader.h"

#include "base/memory.h"

#include <stdio.h>

static const char *const repairs[REPAIR_KINDS] = {
    [REPAIR_LEADING_BYTES] = "the bytes before the header were skipped",
    [REPAIR_HEADER_LENGTH] = "the header's length is wrong, and was taken as 6",
    [REPAIR_FORMAT] = "the format is not 0, 1 or 2, and was taken as 1",
    [REPAIR_FORMAT_0] = "format 0 cannot have several tracks, and was taken as format 1",
    [REPAIR_TRACK_COUNT] = "the header's count of tracks is wrong: those in the file were read",
    [REPAIR_UNKNOWN_CHUNK] = "a chunk that is not a track was skipped",
    [REPAIR_STRAY_BYTES] = "stray bytes before a track were skipped",
    [REPAIR_TRAILING_BYTES] = "the bytes after the last track were skipped",
    [REPAIR_TRACK_LENGTH] = "the track's length is wrong: it was read to its end-of-track",
    [REPAIR_AFTER_END] = "the bytes after the end-of-track were skipped",
    [REPAIR_NO_END] = "the track has no end-of-track: one was added",
    [REPAIR_CUT_SHORT] = "the track is cut short: it was ended after its last whole event",
    [REPAIR_SYSTEM_MESSAGE] = "system messages have no place in a file, and were dropped",
    [REPAIR_DATA_RANGE] = "values above 127 were taken as 127",
};

static void locate(const Loader *loader, const uint8_t *at, const char *cause, char *text,
                   size_t size)
{
    const size_t byte = (size_t)(at - loader->file);
    if (loader->track) {
        snprintf(text, size, "track %zu, byte %zu: %s", loader->track, byte, cause);
    } else {
        snprintf(text, size, "byte %zu: %s", byte, cause);
    }
}

bool loader_refuse(Loader *loader, const uint8_t *at, const char *cause)
{
    char text[REPORT_TEXT_SIZE];
    locate(loader, at, cause, text, sizeof text);
    return report_error(loader->report, NOWHERE, "%s", text);
}

bool loader_note(Loader *loader, Repair repair, const uint8_t *at)
{
    Smf *smf = loader->smf;
    if (loader->repaired & 1U << repair) {
        return true;
    }
    SmfRepair *notes = loader_grow(loader, smf->repairs, smf->repair_count, sizeof *notes);
    if (!notes) {
        return false;
    }
    smf->repairs = notes;
    loader->repaired |= 1U << repair;
    locate(loader, at, repairs[repair], notes[smf->repair_count++].text, sizeof notes->text);
    return true;
}

void *smf_grow(void *items, size_t count, size_t size)
{
    const bool full = (count & (count - 1)) == 0;
    return full ? memory_resize(items, (count ? 2 * count : 1) * size) : items;
}

void *loader_grow(Loader *loader, void *items, size_t count, size_t size)
{
    void *grown = smf_grow(items, count, size);
    if (!grown) {
        report_no_memory(loader->report);
    }
    return grown;
}

bool smf_checked_long_event(const uint8_t **at, const uint8_t *end, MidiEvent *event)
{
    *event = (MidiEvent){.status = *(*at)++};
    if (event->status == SMF_META && *at < end) {
        event->status = MIDI_META;
        event->data1 = *(*at)++;
    }
    if (!smf_checked_number(at, end, &event->size)) {
        return false;
    }
    const bool fits = event->size <= (size_t)(end - *at);
    event->bytes = *at;
    *at = fits ? *at + event->size : end;
    return fits;
}
