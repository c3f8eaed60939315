// Reads a faulty track as a player would, and writes it again strictly.
#include "base/memory.h"
#include "midi/file/loader.h"
#include "midi/file/writer.h"

typedef enum { STEP_KEEP, STEP_DROP, STEP_CUT_SHORT, STEP_REFUSED } Step;

typedef struct {
    Loader *loader;
    const uint8_t *at;
    const uint8_t *end;
    int64_t tick;
    uint8_t running;
} Mender;

// A number fails by reaching the end of the track, or by being too long.
static Step bad_number(Mender *mender)
{
    if (mender->at == mender->end) {
        return STEP_CUT_SHORT;
    }
    loader_refuse(mender->loader, mender->at - 4,
                  "a time or length has more than four bytes: the file is damaged");
    return STEP_REFUSED;
}

static Step drop_system_message(Mender *mender)
{
    const uint8_t *status = mender->at++;
    const int size = midi_data_size(*status);
    if (mender->end - mender->at < size) {
        return STEP_CUT_SHORT;
    }
    mender->at += size;
    return loader_note(mender->loader, REPAIR_SYSTEM_MESSAGE, status) ? STEP_DROP : STEP_REFUSED;
}

static Step read_channel_message(Mender *mender, MidiEvent *event)
{
    if (*mender->at & 0x80) {
        mender->running = *mender->at++;
    } else if (!mender->running) {
        loader_refuse(mender->loader, mender->at,
                      "a data byte comes before any status byte: the file is damaged");
        return STEP_REFUSED;
    }
    uint8_t data[2] = {0};
    const int size = midi_data_size(mender->running);
    if (mender->end - mender->at < size) {
        return STEP_CUT_SHORT;
    }
    for (int i = 0; i < size; i++, mender->at++) {
        data[i] = *mender->at > 127 ? 127 : *mender->at;
        if (*mender->at > 127 && !loader_note(mender->loader, REPAIR_DATA_RANGE, mender->at)) {
            return STEP_REFUSED;
        }
    }
    *event = (MidiEvent){.status = mender->running, .data1 = data[0], .data2 = data[1]};
    return STEP_KEEP;
}

static Step read_event(Mender *mender, MidiEvent *event)
{
    uint32_t delta = 0;
    if (!smf_checked_number(&mender->at, mender->end, &delta) || mender->at == mender->end) {
        return bad_number(mender);
    }
    mender->tick += delta;
    if (smf_begins_long_event(*mender->at)) {
        const bool whole = smf_checked_long_event(&mender->at, mender->end, event);
        return whole ? STEP_KEEP : bad_number(mender);
    }
    return *mender->at > MIDI_SYSEX ? drop_system_message(mender)
                                    : read_channel_message(mender, event);
}

static bool is_end(const MidiEvent *event)
{
    return event->status == MIDI_META && event->data1 == META_END_OF_TRACK;
}

// False if the file is refused. If the writer fails, finishing it tells.
static bool rewrite(Mender *mender, SmfWriter *writer)
{
    while (mender->at < mender->end) {
        const uint8_t *begin = mender->at;
        MidiEvent event = {0};
        const Step step = read_event(mender, &event);
        if (step == STEP_REFUSED) {
            return false;
        }
        // An end-of-track that is itself cut short still says how long the track is.
        const bool written = step == STEP_KEEP || is_end(&event);
        if (written && !smf_write(writer, 0, mender->tick, &event)) {
            return true;
        }
        if (step == STEP_CUT_SHORT) {
            mender->at = mender->end;
            return loader_note(mender->loader, REPAIR_CUT_SHORT, begin);
        }
        if (is_end(&event)) {
            return true;
        }
    }
    return loader_note(mender->loader, REPAIR_NO_END, mender->at);
}

static bool mend(Mender *mender, SmfWriter *writer, SmfTrack *track)
{
    Loader *loader = mender->loader;
    SmfPieces file;
    KeptError failure;
    if (!rewrite(mender, writer)) {
        return false;
    }
    if (!smf_writer_finish(writer, 0, loader->smf->division, &file, keep_error(&failure))) {
        return loader_refuse(loader, mender->at, failure.text);
    }
    if (!(track->mended = memory_raw(file.size))) {
        return report_no_memory(loader->report);
    }
    smf_join(file, track->mended);
    track->begin = track->mended + SMF_HEADER_SIZE + SMF_CHUNK_HEADER_SIZE;
    track->end = track->mended + file.size;
    return true;
}

const uint8_t *smf_mend_track(Loader *loader, SmfTrack *track)
{
    Mender mender = {.loader = loader, .at = track->begin, .end = track->end};
    SmfWriter *writer = smf_writer_new(1);
    const bool done = writer ? mend(&mender, writer, track) : report_no_memory(loader->report);
    smf_writer_free(writer);
    return done ? mender.at : NULL;
}
