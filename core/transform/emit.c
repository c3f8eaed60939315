// Checks what a transform emits, gives each of its notes an id of its own, and queues it all.
//
// A note keeps room for its off as it begins, and a pedal for its lift: so a flood loses new notes,
// and never a release.
#include "core/transform/instance.h"

#include <string.h>

// How far ahead a transform may emit: more than a day, and far from any overflow.
#define HORIZON (TUILE_TICKS * 250000)

// An odd number that spreads small ones over all 32 bits.
#define SCATTER 0x9E3779B9U

static inline uint32_t lone_family(uint32_t id)
{
    return id * 0x85EBCA6BU;
}

static bool refuse(uint64_t *count)
{
    ++*count;
    return false;
}

static __attribute__((noinline)) bool refill(Instance *instance)
{
    const bool for_file = instance->pools.for_file;
    const int64_t price = TUILE_TICKS / PLUGIN_RATE / (for_file ? PLUGIN_FILE_FACTOR : 1);
    if (instance->host.now > instance->refilled) {
        const int64_t earned = (instance->host.now - instance->refilled) / price;
        instance->refilled += earned * price;
        instance->credit += earned < instance->burst ? earned : instance->burst;
    }
    if (instance->credit <= 0 && for_file) {
        instance->credit = INT64_MIN / 2;
    }
    return instance->credit > 0 || refuse(&instance->counts->flooded);
}

static inline bool spend(Instance *instance)
{
    if (__builtin_expect(instance->credit <= 0, false) && !refill(instance)) {
        return false;
    }
    instance->credit--;
    return true;
}

bool instance_spend(Instance *instance)
{
    return spend(instance);
}

static inline bool reserve_in(Instance *instance, Queue *queue, size_t count)
{
    return queue_reserve(queue, count) ||
           refuse(queue->capacity == queue->limit
                      ? &instance->counts->flooded
                      : &instance->pools.losses->counts[LOST_TO_MEMORY]);
}

static inline bool reserve(Instance *instance, size_t count)
{
    return reserve_in(instance, &instance->queue, count);
}

bool is_whole_sysex(const uint8_t *bytes, size_t size)
{
    if (!bytes || size == 0 || size > MIDI_SYSEX_LIMIT || bytes[size - 1] != 0xF7) {
        return false;
    }
    uint8_t bits = 0;
    for (size_t i = 0; i + 1 < size; i++) {
        bits |= bytes[i];
    }
    return bits < 0x80;
}

// The date on the output of what is emitted for `time`.
static inline int64_t date_of(const Instance *instance, int64_t time)
{
    const int64_t now = instance->host.now + instance->hasten;
    return (time < now ? now : time < now + HORIZON ? time : now + HORIZON) - instance->latency;
}

// Whether something new may begin at `time`.
static inline bool admits(Instance *instance, const TuileEvent *event, int64_t date)
{
    if (event->channel >= MIDI_CHANNELS || event->time >= instance->host.now + HORIZON) {
        return refuse(&instance->counts->invalid);
    }
    return date <= instance->latest ? spend(instance) : refuse(&instance->counts->too_late);
}

// An open note's place is the route, channel and key of its on, as they lie in an event.
typedef union {
    struct {
        uint32_t route;
        uint8_t type;
        uint8_t channel;
        uint8_t data1;
        uint8_t data2;
    };
    Word word;
} Spot;

static inline Spot place_of(const TuileEvent *event)
{
    Spot place = {.route = event->route};
    memcpy(&place.type, &event->type, sizeof place - sizeof place.route);
    return place;
}

static inline Word key_of(Spot place)
{
    return place.word & (Spot){{UINT32_MAX, 0, UINT8_MAX, UINT8_MAX, 0}}.word;
}

static inline Word deed_of(uint8_t type, uint8_t value)
{
    return (Spot){.type = 1}.word * type + (Spot){.data2 = 1}.word * value;
}

static inline void fill(ChainEvent *queued, int64_t date, Word word, uint32_t id, uint32_t family)
{
    const Spot place = {.word = word};
    queued->event.time = date;
    queued->event.bytes = NULL;
    queued->event.size = 0;
    queued->event.route = place.route;
    queued->event.note = id;
    memcpy(&queued->event.type, &place.type, sizeof place - sizeof place.route);
    queued->family = family;
    queued->kind = CHAIN_PLAYED;
}

// With room for the event that begins it, and the one that ends it. NULL if there is none.
static OpenNote *begin(Instance *instance, NoteSet *set, uint32_t id)
{
    OpenNote *open = pool_take(instance->pools.notes);
    if (!open) {
        instance->pools.losses->counts[LOST_NOTES]++;
        return NULL;
    }
    if (!reserve(instance, 2)) {
        pool_return(instance->pools.notes, open);
        return NULL;
    }
    notes_add(instance->pools.table, set, &open->note, id);
    return open;
}

// Nothing of a note comes before its on.
static inline int64_t date_in(const OpenNote *open, int64_t date)
{
    return date > open->onset ? date : open->onset;
}

static inline void fill_for(ChainEvent *queued, const OpenNote *open, int64_t date, Word deed)
{
    fill(queued, date, open->note.place | deed, open->note.next_id,
         lone_family(open->note.next_id));
}

// Queues a message on the key of a note.
static ChainEvent *follow(Instance *instance, const OpenNote *open, int64_t date, Word deed)
{
    ChainEvent *queued = queue_add(&instance->queue, date_in(open, date));
    fill_for(queued, open, date_in(open, date), deed);
    return queued;
}

static ChainEvent *end(Instance *instance, OpenNote *open, int64_t date, Word deed)
{
    ChainEvent *queued = follow(instance, open, date, deed);
    notes_remove(instance->pools.table, &open->note);
    pool_return(instance->pools.notes, open);
    return queued;
}

// Ids that come in are even.
static inline uint32_t spread_id(uint32_t id)
{
    return id >> 1 | id << 31;
}

// A note with no id is known by its place.
static uint32_t id_of(const TuileEvent *event)
{
    return event->note ? spread_id(event->note)
                       : (event->route * SCATTER + event->channel * 128U + event->data1) | 3U << 30;
}

// The note that an off or a key pressure means: the oldest on its key, or else the oldest. Or NULL.
static OpenNote *find_note(const Instance *instance, const TuileEvent *event)
{
    const NoteTable *table = instance->pools.table;
    const uint32_t id = id_of(event);
    NoteEntry *oldest = notes_find(table, &instance->notes, id, NULL);
    if (__builtin_expect(!oldest || (oldest->later == oldest && event->note), true)) {
        return (OpenNote *)oldest;
    }
    const Word place = key_of(place_of(event));
    for (NoteEntry *note = oldest; note; note = notes_find(table, &instance->notes, id, note)) {
        if (note->place == place) {
            return (OpenNote *)note;
        }
        instance->pools.work->done += WORK_LOOK;
    }
    return event->note ? (OpenNote *)oldest : NULL;
}

static inline bool is_of_arriving(const Instance *instance, const TuileEvent *on)
{
    return on->note == instance->arriving->event.note && on->note;
}

// The first on that is made of an arriving note is of one family with the first of each of its
// family, the second with the second, and so on. Any other on is alone in its family, among
// those of other passes too.
static inline void fill_on(Instance *instance, ChainEvent *queued, OpenNote *open,
                           const TuileEvent *on, int64_t date, bool of_arriving)
{
    const Spot place = place_of(on);
    const uint32_t id = open->note.next_id = next_note_id(&instance->last_id);
    const uint32_t own = instance->arriving->family;
    const uint32_t copy = of_arriving ? instance->copies++ : 1;
    open->note.place = key_of(place);
    open->onset = date;
    fill(queued, date, place.word, id,
         of_arriving ? ((own >> 1) * SCATTER + copy) << 1 | (own & FAMILY_DRUM)
                     : lone_family(id + ((uint32_t)instance->host.origin << 1)));
    if (copy == 0) {
        instance->sung_at = instance->host.now;
        instance->sung_date = date;
        instance->sung_route = place.route;
    }
}

static bool emit_on(Instance *instance, const TuileEvent *event, int64_t date)
{
    if ((event->data1 | event->data2) > 127) {
        return refuse(event->data1 > 127 ? &instance->counts->out_of_range
                                         : &instance->counts->invalid);
    }
    OpenNote *open =
        admits(instance, event, date) ? begin(instance, &instance->notes, id_of(event)) : NULL;
    const bool of_arriving = is_of_arriving(instance, event);
    if (open && of_arriving && instance_has_lyrics(instance)) {
        instance_sing(instance, date);
    }
    if (open) {
        fill_on(instance, queue_add(&instance->queue, date), open, event, date, of_arriving);
    }
    return open != NULL;
}

static inline ChainEventKind kind_of_off(const Instance *instance, uint8_t velocity)
{
    return instance->arriving->kind == CHAIN_OFF_AS_ON && velocity == MIDI_RELEASE_VELOCITY
               ? CHAIN_OFF_AS_ON
               : CHAIN_PLAYED;
}

static bool emit_off(Instance *instance, const TuileEvent *event, int64_t date)
{
    OpenNote *open = find_note(instance, event);
    if (open) {
        const bool plain = event->type == TUILE_NOTE_ON || event->data2 > 127;
        const uint8_t velocity = plain ? MIDI_RELEASE_VELOCITY : event->data2;
        end(instance, open, date, deed_of(TUILE_NOTE_OFF, velocity))->kind =
            kind_of_off(instance, velocity);
    }
    return true;
}

// A message that a transform emits for another has that one's cause. One that it emits at some
// other time is its own, unless it has withheld any: then it is taken for one of those.
static Cause cause_of(Instance *instance, const TuileEvent *event, int64_t date)
{
    const ChainEvent *arriving = instance->arriving;
    const bool owed = instance->withheld > 0;
    instance->withheld -= owed;
    if (arriving->event.note || !arriving->event.type) {
        return !owed ? CAUSE_OWN : date == instance->restored_at ? CAUSE_RESTORED : CAUSE_NONE;
    }
    const bool pedal = event->type == TUILE_CONTROL && midi_is_pedal(event->data1);
    const bool alike = event->type == arriving->event.type && arriving->kind == CHAIN_PLAYED;
    const Cause inherited = CAUSE_RESTORED | (pedal ? CAUSE_PAST : 0) | (alike ? CAUSE_OWN : 0);
    return (arriving->family & inherited) | (event->type == TUILE_SYSEX && !alike ? CAUSE_OWN : 0);
}

static void add_message(Instance *instance, const TuileEvent *event, int64_t date)
{
    const Cause cause = cause_of(instance, event, date);
    fill(queue_add(&instance->queue, date), date, place_of(event).word, 0, cause);
}

static bool emit_pedal(Instance *instance, const TuileEvent *event, int64_t date)
{
    const uint32_t id = tuile_part(event) * MIDI_KEYS + event->data1;
    OpenNote *down = (OpenNote *)notes_find(instance->pools.table, &instance->pedals, id, NULL);
    if (down && event->data2 == 0 && date >= down->onset && event->channel < MIDI_CHANNELS) {
        down->note.place = key_of(place_of(event));
        end(instance, down, date, deed_of(TUILE_CONTROL, 0))->family =
            cause_of(instance, event, date);
        return true;
    }
    if (!admits(instance, event, date)) {
        return false;
    }
    if (!down && event->data2 > 0) {
        down = begin(instance, &instance->pedals, id);
        if (!down) {
            return false;
        }
        down->note.place = key_of(place_of(event));
        down->note.next_id = 0;
        down->onset = date;
    } else if (!reserve(instance, 1)) {
        return false;
    } else if (down && event->data2 > 0 && date > down->onset) {
        down->onset = date;
    }
    add_message(instance, event, date);
    return true;
}

bool instance_queue(Instance *instance, Queue *queue, ChainEvent copy, bool urgent)
{
    void *bytes = copy.event.size ? heap_take(queue->heap, copy.event.size) : NULL;
    if (copy.event.size && !bytes) {
        return refuse(&instance->pools.losses->counts[LOST_TO_MEMORY]);
    }
    if (!reserve_in(instance, queue, 1)) {
        heap_give_back(queue->heap, bytes);
        return false;
    }
    copy.event.bytes = bytes ? memcpy(bytes, copy.event.bytes, copy.event.size) : NULL;
    *(urgent ? queue_add_straggler(queue, copy.event.time, true)
             : queue_add(queue, copy.event.time)) = copy;
    return true;
}

static bool emit_sysex(Instance *instance, const TuileEvent *event, int64_t date)
{
    if (!is_whole_sysex(event->bytes, event->size)) {
        return refuse(&instance->counts->invalid);
    }
    const TuileEvent copy = {date, event->bytes, event->size, event->route, .type = TUILE_SYSEX};
    return admits(instance, event, date) &&
           instance_queue(instance, &instance->queue,
                          (ChainEvent){copy, .family = cause_of(instance, event, date)}, false);
}

static bool emit_key_pressure(Instance *instance, const TuileEvent *event, int64_t date)
{
    const OpenNote *open = find_note(instance, event);
    if (!open && event->note) {
        return true; // Its note was left out, or has ended.
    }
    if (event->data2 > 127 || (!open && event->data1 > 127)) {
        return refuse(&instance->counts->invalid);
    }
    if (!admits(instance, event, date) || !reserve(instance, 1)) {
        return false;
    }
    if (open) {
        follow(instance, open, date, deed_of(TUILE_KEY_PRESSURE, event->data2));
    } else {
        add_message(instance, event, date);
    }
    return true;
}

static bool emit_other(Instance *instance, TuileEvent event, int64_t date)
{
    const bool lifts =
        event.type == TUILE_CONTROL && midi_is_pedal(event.data1) && event.data2 == 0;
    if (instance->winds_down && !instance->arriving->event.type && !instance->withheld && !lifts) {
        return true;
    }
    if (event.type == TUILE_SYSEX) {
        return emit_sysex(instance, &event, date);
    }
    if (event.type == TUILE_KEY_PRESSURE) {
        return emit_key_pressure(instance, &event, date);
    }
    event.data2 = midi_has_one_value(event.type) ? 0 : event.data2;
    if (event.type < TUILE_CONTROL || event.type & 0x0F || (event.data1 | event.data2) > 127) {
        return refuse(&instance->counts->invalid);
    }
    if (event.type == TUILE_CONTROL && midi_is_pedal(event.data1)) {
        return emit_pedal(instance, &event, date);
    }
    if (!admits(instance, &event, date) || !reserve(instance, 1)) {
        return false;
    }
    add_message(instance, &event, date);
    return true;
}

static __attribute__((noinline)) bool emit_any(Instance *instance, const TuileEvent *event)
{
    if (!event) {
        return refuse(&instance->counts->invalid);
    }
    const int64_t date = date_of(instance, event->time);
    if (event->type == TUILE_NOTE_ON && event->data2 > 0) {
        return emit_on(instance, event, date);
    }
    if (event->type == TUILE_NOTE_OFF || event->type == TUILE_NOTE_ON) {
        return emit_off(instance, event, date);
    }
    return emit_other(instance, *event, date);
}

// ---- The usual note ----
//
// These do what emit_any() would for a valid note with an id, where no room need be made. They call
// nothing, so that they save no registers.

static __attribute__((noinline)) bool emit_usual_on(Instance *instance, const TuileEvent *event,
                                                    int64_t date)
{
    const uint32_t id = spread_id(event->note);
    Queue *queue = &instance->queue;
    NoteEntry **vacancy = notes_vacancy(instance->pools.table, &instance->notes, id);
    if (!vacancy || event->data2 == 0 || !is_of_arriving(instance, event) ||
        date > instance->latest || instance->credit <= 0 || queue->room < 2 ||
        instance_has_lyrics(instance) || !pool_is_ready(instance->pools.notes) ||
        !queue_is_near(queue, date)) {
        return emit_any(instance, event);
    }
    OpenNote *open = pool_take(instance->pools.notes);
    instance->credit--;
    queue->room -= 2;
    notes_add_alone(vacancy, &instance->notes, &open->note, id);
    fill_on(instance, queue_add_near(queue, date), open, event, date, true);
    return true;
}

static __attribute__((noinline)) bool emit_usual_off(Instance *instance, const TuileEvent *event,
                                                     int64_t date)
{
    NoteEntry **bucket =
        notes_find_alone(instance->pools.table, &instance->notes, spread_id(event->note));
    OpenNote *open = bucket ? (OpenNote *)*bucket : NULL;
    if (!open || !event->note || !queue_is_near(&instance->queue, date = date_in(open, date))) {
        return emit_any(instance, event);
    }
    ChainEvent *queued = queue_add_near(&instance->queue, date);
    fill_for(queued, open, date, deed_of(TUILE_NOTE_OFF, event->data2));
    queued->kind = kind_of_off(instance, event->data2);
    notes_remove_alone(bucket);
    pool_return(instance->pools.notes, open);
    return true;
}

bool instance_emit(const TuileHost *host, const TuileEvent *event)
{
    const Word faults = (Spot){{0, 0xEF, 0xF0, 0x80, 0x80}}.word;
    Instance *instance = instance_of(host);
    if (!event || (place_of(event).word & faults) != deed_of(TUILE_NOTE_OFF, 0) ||
        event->time >= host->now + HORIZON) {
        return emit_any(instance, event);
    }
    const int64_t now = host->now + instance->hasten;
    const int64_t date = (event->time > now ? event->time : now) - instance->latency;
    return event->type == TUILE_NOTE_ON ? emit_usual_on(instance, event, date)
                                        : emit_usual_off(instance, event, date);
}

void instance_emit_meta(const TuileHost *host, const TuileEvent *event)
{
    Instance *instance = instance_of(host);
    ChainEvent copy = {*event, .kind = CHAIN_ROUND};
    copy.event.time = date_of(instance, host->now);
    if (spend(instance)) {
        instance_queue(instance, &instance->queue, copy, false);
    }
}

void instance_pass_round(Instance *instance, const ChainEvent *event)
{
    // A tempo changes before the notes of its instant are played.
    instance_queue(instance, &instance->queue, *event, event->kind != CHAIN_ROUND);
}

void instance_end_forgotten(Instance *instance)
{
    const int64_t now = instance->host.now;
    for (NoteEntry *note = NULL; (note = note_set_first(&instance->notes));) {
        end(instance, (OpenNote *)note, now, deed_of(TUILE_NOTE_OFF, MIDI_RELEASE_VELOCITY));
        instance->counts->forgotten++;
    }
    const int64_t last = queue_last_time(&instance->queue);
    for (NoteEntry *pedal = NULL; (pedal = note_set_first(&instance->pedals));) {
        end(instance, (OpenNote *)pedal, last > now ? last : now, deed_of(TUILE_CONTROL, 0))
            ->family = CAUSE_PAST;
        // If the player left a pedal down, the transform is not to blame.
        instance->counts->forgotten += !instance->pedals_in;
    }
    const int64_t ends = queue_last_time(&instance->queue);
    const int64_t date = date_of(instance, now);
    instance->end = ends > date ? ends : date;
}
