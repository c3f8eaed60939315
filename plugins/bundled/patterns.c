// Transforms that spread a chord out in time. Each part has a pattern of its own.
#include "kit.h"

enum { UP, DOWN, BOTH, PLAYED, RANDOM };

typedef struct {
    int64_t next;  // When it may play again.
    int64_t count; // Steps of an arpeggio so far, or strokes of a strum.
    bool busy;
} Player;

typedef struct {
    Held held;
    Parts parts;
    Player players[PART_LIMIT];
    Dice dice;
} Pattern;

// The held notes of a part, by pitch or as played. Returns how many.
static int line_up(Pattern *pattern, int part, bool by_pitch, HeldNote *line[HELD_LIMIT])
{
    int count = 0;
    for (int i = 0; i < pattern->held.count; i++) {
        HeldNote *note = &pattern->held.notes[i];
        if (tuile_part(&note->on) != pattern->parts.ids[part]) {
            continue;
        }
        int at = count++;
        for (; by_pitch && at > 0 && line[at - 1]->on.data1 > note->on.data1; at--) {
            line[at] = line[at - 1];
        }
        line[at] = note;
    }
    return count;
}

static void set_alarm(const Pattern *pattern, const TuileHost *host)
{
    int64_t first = TUILE_NEVER;
    for (int part = 0; part < pattern->parts.count; part++) {
        const Player *player = &pattern->players[part];
        first = player->busy && player->next < first ? player->next : first;
    }
    host->wake_at(host, first);
}

typedef void Turn(Pattern *pattern, const TuileHost *host, int part);

static void take_turns(Pattern *pattern, const TuileHost *host, int64_t until, Turn *turn)
{
    for (int part = 0; part < pattern->parts.count; part++) {
        while (pattern->players[part].busy && pattern->players[part].next <= until) {
            turn(pattern, host, part);
        }
    }
    set_alarm(pattern, host);
}

// Holds a new note. Returns its part's player if that note is the only one there; else NULL.
static Player *join(Pattern *pattern, const TuileHost *host, const TuileEvent *on)
{
    bool alone = true;
    EACH_HELD (note, &pattern->held) {
        alone = alone && !in_part_of(note, on);
    }
    const int part = part_index(&pattern->parts, host, on);
    return part >= 0 && held_add(&pattern->held, host, on) && alone ? &pattern->players[part]
                                                                    : NULL;
}

enum { ARP_STEP, ARP_ORDER, ARP_OCTAVES, ARP_GATE, ARP_SYNC, ARP_SEED };

// Which of `size` notes comes at step `count`.
static int64_t arp_choice(Pattern *pattern, const TuileHost *host, int64_t count, int64_t size)
{
    switch (host->args[ARP_ORDER].whole) {
    case DOWN:
        return size - 1 - count % size;
    case BOTH: {
        const int64_t round_trip = size > 1 ? 2 * size - 2 : 1;
        const int64_t at = count % round_trip;
        return at < size ? at : round_trip - at;
    }
    case RANDOM:
        return (int64_t)(roll(&pattern->dice, host, host->args[ARP_SEED].whole) * (double)size);
    default:
        return count % size;
    }
}

// The first step of an arpeggio at or after `time`.
static int64_t arp_time(const TuileValue *args, int64_t time)
{
    const int64_t step = args[ARP_STEP].whole;
    return args[ARP_SYNC].whole ? -floor_div(-time, step) * step : time;
}

static void arp_turn(Pattern *pattern, const TuileHost *host, int part)
{
    const TuileValue *args = host->args;
    Player *player = &pattern->players[part];
    HeldNote *line[HELD_LIMIT];
    const int64_t count = line_up(pattern, part, args[ARP_ORDER].whole != PLAYED, line);
    if (count == 0) {
        player->busy = false;
        return;
    }
    const int64_t choice =
        arp_choice(pattern, host, player->count++, count * args[ARP_OCTAVES].whole);
    TuileEvent on = line[choice % count]->on;
    on.time = host->now;
    on.note = host->new_note(host);
    emit_on_key(host, &on, on.data1 + choice / count * OCTAVE);
    emit_off(host, &on, host->now + nearest(args[ARP_STEP].number * args[ARP_GATE].number));
    player->next = arp_time(args, host->now + (args[ARP_SYNC].whole ? 1 : args[ARP_STEP].whole));
}

static void arp(void *state, const TuileHost *host, const TuileEvent *event)
{
    Pattern *pattern = state;
    if (event->type == TUILE_NOTE_ON) {
        Player *player = join(pattern, host, event);
        if (player) {
            *player = (Player){.next = arp_time(host->args, event->time), .busy = true};
            set_alarm(pattern, host);
        }
    } else if (event->type == TUILE_NOTE_OFF) {
        held_drop(&pattern->held, held_find(&pattern->held, event));
    } else if (!is_of_note(event)) {
        host->emit(host, event);
    }
}

static void wake_arp(void *state, const TuileHost *host)
{
    take_turns(state, host, host->now, arp_turn);
}

const TuileTransform arp_transform = {
    .name = "arp",
    .help = "Plays the held notes one after another.",
    .example = "input.arp(1/4 beat, \"both\", octaves: 2)",
    PARAMS({"step", TUILE_DURATION, 0, "1/4 beat", "1ms", .help = "From one note to the next."},
           {"order", TUILE_CHOICE, 0, "up", NAMES("up", "down", "both", "played", "random"),
            .help = "Which note comes next."},
           {"octaves", TUILE_INTEGER, 0, "1", RANGE(1, 10), .help = "How many it climbs through."},
           {"gate", TUILE_NUMBER, 0, "0.5", RANGE(0.01, 16), .help = "A note's length, in steps."},
           {"sync", TUILE_SWITCH, 0, "false",
            .help = "True keeps to the tile's grid; otherwise it starts with the first key."},
           SEED_PARAM),
    .state_size = sizeof(Pattern),
    .process = arp,
    .wake = wake_arp,
};

enum { STRUM_GAP, STRUM_ORDER, STRUM_WAIT };

// Only the notes that wait for their turn are held. One whose key is already up keeps its length.
static void strum_turn(Pattern *pattern, const TuileHost *host, int part)
{
    const int64_t order = host->args[STRUM_ORDER].whole;
    Player *player = &pattern->players[part];
    HeldNote *line[HELD_LIMIT];
    const int count = line_up(pattern, part, order != PLAYED, line);
    player->busy = count > 1;
    if (count == 0) {
        return;
    }
    const bool down = order == DOWN || (order == BOTH && player->count % 2 == 0);
    HeldNote *note = line[down ? count - 1 : 0];
    emit_held(host, note, player->next);
    if (note->up) {
        emit_off(host, &note->on, player->next + note->end - note->on.time);
    }
    held_drop(&pattern->held, note);
    player->next += host->args[STRUM_GAP].whole;
}

static void strum(void *state, const TuileHost *host, const TuileEvent *event)
{
    Pattern *pattern = state;
    held_press(&pattern->held, event);
    if (event->type == TUILE_NOTE_ON) {
        Player *player = join(pattern, host, event);
        if (!player) {
            return;
        }
        // A note that comes within a gap of the last belongs to the same stroke.
        if (player->count == 0 || event->time >= player->next) {
            player->count++;
            player->next = event->time + host->args[STRUM_WAIT].whole;
        }
        player->busy = true;
        set_alarm(pattern, host);
    } else if (event->type != TUILE_NOTE_OFF || !held_lift(&pattern->held, event)) {
        host->emit(host, event);
    }
}

static void wake_strum(void *state, const TuileHost *host)
{
    take_turns(state, host, host->now, strum_turn);
}

static void flush_strum(void *state, const TuileHost *host)
{
    take_turns(state, host, TUILE_NEVER, strum_turn);
}

const TuileTransform strum_transform = {
    .name = "strum",
    .help = "Starts the notes of a chord one after another.",
    .example = "input.strum(1/16 beat, \"both\")",
    PARAMS({"gap", TUILE_DURATION, 0, "25ms", "0s", .help = "From one note to the next."},
           {"order", TUILE_CHOICE, 0, "up", NAMES("up", "down", "both", "played"),
            .help = "By pitch; both goes up and down in turn."},
           {"wait", TUILE_DURATION, 0, "0s", "0s",
            .help = "Before the first note, so that a chord played by hand can gather."}),
    .state_size = sizeof(Pattern),
    .process = strum,
    .wake = wake_strum,
    .flush = flush_strum,
};
