// Finds the header and the tracks. Real files often state their lengths and counts wrongly, so
// each is believed only where what follows bears it out.
#include "base/memory.h"
#include "midi/file/loader.h"
#include "midi/file/reader.h"

#include <string.h>

enum { RIFF_HEADER_SIZE = 12, LEADING_LIMIT = 4096, PRESCAN_LIMIT = 1024 };

static const char header_mark[] = "MThd\0\0\0\6";
static const char end_mark[] = "\xFF\x2F\0";

static size_t big_endian(const uint8_t *bytes, int size)
{
    size_t number = 0;
    for (int i = 0; i < size; i++) {
        number = number << 8 | bytes[i];
    }
    return number;
}

static bool is_named(const uint8_t *at, const uint8_t *end, const char name[4])
{
    return end - at >= 4 && memcmp(at, name, 4) == 0;
}

// Where `mark` first stands, or `end`.
static const uint8_t *find(const uint8_t *at, const uint8_t *end, const char *mark, size_t size)
{
    while ((at = memchr(at, mark[0], (size_t)(end - at))) && (size_t)(end - at) >= size) {
        if (memcmp(at, mark, size) == 0) {
            return at;
        }
        at++;
    }
    return end;
}

// The end of a chunk that has a printable name and fits in the file, or NULL.
static const uint8_t *chunk_end(const uint8_t *at, const uint8_t *end)
{
    if (end - at < SMF_CHUNK_HEADER_SIZE) {
        return NULL;
    }
    for (int i = 0; i < 4; i++) {
        if (at[i] < ' ' || at[i] > '~') {
            return NULL;
        }
    }
    const uint8_t *body = at + SMF_CHUNK_HEADER_SIZE;
    const size_t size = big_endian(at + 4, 4);
    return size <= (size_t)(end - body) ? body + size : NULL;
}

// Narrows a RIFF file to its `data` chunk.
static bool unwrap(const uint8_t **begin, const uint8_t **end)
{
    if (*end - *begin < RIFF_HEADER_SIZE || !is_named(*begin, *end, "RIFF") ||
        !is_named(*begin + 8, *end, "RMID")) {
        return false;
    }
    for (const uint8_t *at = *begin + RIFF_HEADER_SIZE; *end - at >= SMF_CHUNK_HEADER_SIZE;) {
        const uint8_t *body = at + SMF_CHUNK_HEADER_SIZE;
        const size_t size = big_endian((uint8_t[]){at[7], at[6], at[5], at[4]}, 4);
        const bool is_last = size >= (size_t)(*end - body);
        if (is_named(at, *end, "data") && is_named(body, *end, "MThd")) {
            *begin = body;
            *end = is_last || size < SMF_HEADER_SIZE ? *end : body + size;
            return true;
        }
        at = is_last ? *end : body + size + size % 2;
    }
    return false;
}

// Old Macintosh files and some downloads have a few bytes before the header.
static const uint8_t *find_header(const uint8_t *at, const uint8_t *end)
{
    const uint8_t *limit = end - at > LEADING_LIMIT ? at + LEADING_LIMIT : end;
    const uint8_t *header =
        is_named(at, end, "MThd") ? at : find(at, limit, header_mark, sizeof header_mark - 1);
    return header < limit ? header : NULL;
}

bool smf_recognise(const uint8_t *bytes, size_t size)
{
    const uint8_t *end = size ? bytes + size : bytes;
    return size > 0 && (unwrap(&bytes, &end) || find_header(bytes, end));
}

// Returns where the chunks begin, or NULL.
static const uint8_t *read_header(Loader *loader, const uint8_t *header, const uint8_t *end)
{
    Smf *smf = loader->smf;
    if (end - header < SMF_HEADER_SIZE) {
        loader_refuse(loader, end, "the file ends inside its header: copy it again");
        return NULL;
    }
    smf->format = (int)big_endian(header + 8, 2);
    smf->division = (uint16_t)big_endian(header + 12, 2);
    if ((smf_is_smpte(smf->division) ? smf->division & 0xFF : smf->division) == 0) {
        loader_refuse(loader, header + 12, "the division is 0 ticks: the file is damaged");
        return NULL;
    }
    const uint8_t *usual = header + SMF_HEADER_SIZE;
    const uint8_t *stated = chunk_end(header, end);
    if (stated && (stated == usual || (stated > usual && !is_named(usual, end, "MTrk")))) {
        return stated;
    }
    return loader_note(loader, REPAIR_HEADER_LENGTH, header + 4) ? usual : NULL;
}

// How far the track that begins at `body` may reach. `stated` is NULL if it lies past the file.
static const uint8_t *track_limit(const uint8_t *body, const uint8_t *stated, const uint8_t *end)
{
    const size_t mark_size = sizeof end_mark - 1;
    if (stated && (stated == end || is_named(stated, end, "MTrk") ||
                   memcmp(stated - mark_size, end_mark, mark_size) == 0)) {
        return stated;
    }
    const uint8_t *next = find(body, end, "MTrk", 4);
    const bool has_end = find(body, next, end_mark, mark_size) < next;
    return stated && stated < next && !has_end ? stated : next;
}

static SmfTrack *add_track(Loader *loader, const uint8_t *chunk)
{
    Smf *smf = loader->smf;
    if (smf->track_count == SMF_TRACK_LIMIT) {
        loader_refuse(loader, chunk, "there are more tracks than the limit of 65535");
        return NULL;
    }
    SmfTrack *tracks = loader_grow(loader, smf->tracks, smf->track_count, sizeof *tracks);
    if (!tracks) {
        return NULL;
    }
    smf->tracks = tracks;
    tracks[smf->track_count] = (SmfTrack){.begin = chunk + SMF_CHUNK_HEADER_SIZE,
                                          .start = smf->format == 2 ? smf->length : 0};
    loader->track = ++smf->track_count;
    return &tracks[smf->track_count - 1];
}

static void prescan_track(void *context, size_t index, int side)
{
    (void)side;
    const Prescan *prescan = context;
    track_scan(&prescan->scans[index], &prescan->tracks[index]);
}

// It only saves time, so it stops at anything unusual. In format 2, each track needs the last.
static void prescan_tracks(Loader *loader, const uint8_t *at, const uint8_t *end)
{
    Prescan *prescan = &loader->prescan;
    if (!worker_current() || end - at < SMF_LARGE || loader->smf->format == 2 ||
        !(prescan->tracks = memory_raw(PRESCAN_LIMIT * sizeof(SmfTrack))) ||
        !(prescan->scans = memory_raw(PRESCAN_LIMIT * sizeof(TrackScan)))) {
        return;
    }
    for (const uint8_t *next = NULL;
         prescan->count < PRESCAN_LIMIT && is_named(at, end, "MTrk") && (next = chunk_end(at, end));
         at = next) {
        prescan->tracks[prescan->count++] =
            (SmfTrack){.begin = at + SMF_CHUNK_HEADER_SIZE, .end = next};
    }
    smf_share_tracks(worker_current(), prescan->tracks, prescan->count, prescan_track, prescan);
}

static void prescan_free(Prescan *prescan)
{
    for (size_t i = 0; i < prescan->count; i++) {
        track_scan_free(&prescan->scans[i]);
    }
    memory_free(prescan->scans);
    memory_free(prescan->tracks);
}

static const uint8_t *scan_and_settle(Loader *loader, SmfTrack *track)
{
    const Prescan *prescan = &loader->prescan;
    const size_t index = loader->track - 1;
    if (index < prescan->count && prescan->tracks[index].begin == track->begin &&
        prescan->tracks[index].end == track->end) {
        return smf_settle_track(loader, track, &prescan->scans[index]);
    }
    TrackScan scan;
    track_scan(&scan, track);
    const uint8_t *stop = smf_settle_track(loader, track, &scan);
    track_scan_free(&scan);
    return stop;
}

// Returns where the next chunk should be, or NULL.
static const uint8_t *read_track(Loader *loader, const uint8_t *chunk, const uint8_t *end)
{
    SmfTrack *track = add_track(loader, chunk);
    if (!track) {
        return NULL;
    }
    const uint8_t *stated = chunk_end(chunk, end);
    const uint8_t *limit = track->end = track_limit(track->begin, stated, end);
    const uint8_t *stop = scan_and_settle(loader, track);
    if (!stop) {
        return NULL;
    }
    if (track->finish > loader->smf->length) {
        loader->smf->length = track->finish;
    }
    const bool truncated = !stated && stop == end && track->mended;
    if (stop == stated || truncated) {
        return stop;
    }
    if (limit == stated && !is_named(stop, end, "MTrk")) {
        return loader_note(loader, REPAIR_AFTER_END, stop) ? stated : NULL;
    }
    return loader_note(loader, REPAIR_TRACK_LENGTH, chunk + 4) ? stop : NULL;
}

// Passes what is not a track. A second header begins another file, and so ends this one.
static const uint8_t *skip(Loader *loader, const uint8_t *at, const uint8_t *end)
{
    const bool another = is_named(at, end, "MThd");
    const uint8_t *chunk = another ? NULL : chunk_end(at, end);
    const uint8_t *next = chunk ? chunk : another ? end : find(at + 1, end, "MTrk", 4);
    const Repair loose = next < end ? REPAIR_STRAY_BYTES : REPAIR_TRAILING_BYTES;
    return loader_note(loader, chunk ? REPAIR_UNKNOWN_CHUNK : loose, at) ? next : NULL;
}

static bool mend_header(Loader *loader, const uint8_t *header)
{
    Smf *smf = loader->smf;
    if (smf->format > 2 || (smf->format == 0 && smf->track_count > 1)) {
        if (!loader_note(loader, smf->format ? REPAIR_FORMAT : REPAIR_FORMAT_0, header + 8)) {
            return false;
        }
        smf->format = 1;
    }
    return big_endian(header + 10, 2) == smf->track_count ||
           loader_note(loader, REPAIR_TRACK_COUNT, header + 10);
}

static bool read_file(Loader *loader, const uint8_t *begin, const uint8_t *end)
{
    const uint8_t *header = unwrap(&begin, &end) ? begin : find_header(begin, end);
    if (!header) {
        return report_error(loader->report, NOWHERE,
                            "not a MIDI file: it does not begin with MThd");
    }
    if (header > begin && !loader_note(loader, REPAIR_LEADING_BYTES, header)) {
        return false;
    }
    const uint8_t *at = read_header(loader, header, end);
    if (at) {
        prescan_tracks(loader, at, end);
    }
    while (at && at < end) {
        const bool is_track = end - at >= SMF_CHUNK_HEADER_SIZE && is_named(at, end, "MTrk");
        at = is_track ? read_track(loader, at, end) : skip(loader, at, end);
        loader->track = 0;
    }
    if (at && loader->smf->track_count == 0) {
        return loader_refuse(loader, at, "the file ends before its first track: copy it again");
    }
    return at && mend_header(loader, header);
}

static bool load(Smf *smf, const uint8_t *bytes, size_t size, const Report *report)
{
    Loader loader = {.smf = smf, .file = bytes, .report = report};
    if (size == 0 || size > SMF_SIZE_LIMIT) {
        return report_error(report, NOWHERE,
                            size ? "the file is larger than the limit of 256 MiB"
                                 : "not a MIDI file: it is empty");
    }
    smf->bus_count = 1;
    for (int type = 0; type < TYPE_NOTE; type++) {
        smf->first[type] = smf->last[type] = -1;
    }
    const bool read = read_file(&loader, bytes, bytes + size);
    prescan_free(&loader.prescan);
    if (!read) {
        return false;
    }
    for (int type = 0; type < CONDUCTOR_TYPES; type++) {
        if (!smf_sort_changes(&smf->changes[type])) {
            return report_no_memory(report);
        }
    }
    return true;
}

Smf *smf_load(const uint8_t *bytes, size_t size, const Report *report)
{
    Smf *smf = memory_new(sizeof *smf);
    if (smf ? load(smf, bytes, size, report) : report_no_memory(report)) {
        return smf;
    }
    smf_free(smf);
    return NULL;
}

void smf_free(Smf *smf)
{
    if (!smf) {
        return;
    }
    for (size_t i = 0; i < smf->track_count; i++) {
        memory_free(smf->tracks[i].mended);
    }
    for (int type = 0; type < CONDUCTOR_TYPES; type++) {
        memory_free(smf->changes[type].items);
    }
    memory_free(smf->tracks);
    memory_free(smf->repairs);
    memory_free(smf);
}
