// The main thread's part in a reload: see DeckState.
//
// A new program's loops must be where they would be had it played from the start. So it is played
// to no one until it is, a little at a time, while the old one plays on.
#include "audio/live/jack.h"
#include "base/system/system.h"

enum {
    AHEAD = 4096,        // Frames by which it is ready before its time.
    SLICE_MS = 40,       // Of running up, between two looks at the session.
    RUN_UP_SECONDS = 10, // After so long it begins where it is.
    TAIL_SECONDS = 5,    // That it is run at least, for the tails of its loops.
    PAST_SECONDS = 120,  // The same, to get past an opening that the last program has played.
    LONGEST_RING = 60,   // Seconds.
};

bool deck_load(const SoundClient *client, Deck *deck, const Program *program,
               const FileOptions *options)
{
    const Ratio post = program_post(program);
    const double rate = program->sound.format.rate;
    const double remembers = program->needs.remembers / ratio_double(program->sound.frame);
    deck->audio = audio_renderer_new(program, options, client->report);
    if (!deck->audio) {
        return false;
    }
    const int64_t latency = audio_renderer_latency(deck->audio);
    deck->program = program;
    deck->least = ratio_is_finite(post) ? program_frames(program, ratio_double(post)) + latency : 0;
    deck->longest_ring = (int64_t)(LONGEST_RING * rate) + latency;
    deck->longest_rest =
        (int64_t)lesser(remembers + TAIL_SECONDS * rate, LONGEST_RING * rate) + latency;
    deck->now = deck->rung = deck->rested = 0;
    deck->origin = NO_ORIGIN;
    return true;
}

bool sound_client_swap(SoundClient *client, const Program *program, const FileOptions *options)
{
    for (size_t i = 0; i < program->input_count; i++) {
        if (i >= client->input_count ||
            client->inputs[i].takes_notes != !program->inputs[i].sound) {
            return report_error(client->report, NOWHERE,
                                "the program has a new input of %s, \"%s\", and ports are made "
                                "only at the start: start again",
                                program->inputs[i].sound ? "sound" : "MIDI",
                                program->inputs[i].name);
        }
    }
    Deck *deck = client->decks;
    while (deck->state != DECK_FREE) {
        deck++;
    }
    if (!deck_load(client, deck, program, options)) {
        return false;
    }
    // The server's thread should not be the first to touch its pages.
    system_lock_memory();
    deck->is_past_opening = client->program->phase.enters_late && program->phase.enters_late;
    client->program = program;
    client->run_up_until = system_now() + RUN_UP_SECONDS * SECOND;
    deck->state = DECK_OFFERED;
    return true;
}

bool sound_client_is_swapping(const SoundClient *client)
{
    bool has_room = false;
    for (const Deck *deck = client->decks; deck < client->decks + DECK_COUNT; deck++) {
        const DeckState state = deck->state;
        if (state >= DECK_OFFERED && state <= DECK_READY) {
            return true;
        }
        has_room |= state == DECK_FREE;
    }
    return !has_room;
}

const Program *sound_client_retire(SoundClient *client)
{
    for (Deck *deck = client->decks; deck < client->decks + DECK_COUNT; deck++) {
        if (deck->state == DECK_RETIRED) {
            audio_renderer_report(deck->audio);
            audio_renderer_free(deck->audio);
            deck->audio = NULL;
            deck->state = DECK_FREE;
            return deck->program;
        }
    }
    return NULL;
}

// The client's frame at which the deck would have begun, a whole number of its periods after the
// song did. With no rhythm it begins when it is taken.
static int64_t origin_of(const SoundClient *client, const Deck *deck)
{
    const Program *program = deck->program;
    if (program->phase.period.num == 0) {
        return NO_ORIGIN;
    }
    const double frame = ratio_double(program->sound.frame);
    const double period = ratio_double(program->phase.period) / frame;
    const double lead = ratio_double(program->compiled.catalogue.lead_in) / frame;
    const double seconds = deck->is_past_opening     ? PAST_SECONDS
                           : program->phase.has_past ? 0
                                                     : TAIL_SECONDS;
    const double past = seconds * program->sound.format.rate;
    const double rounds =
        floor(((double)(client->now - client->song_origin) - lead - past) / period);
    return client->song_origin + (rounds > 0 ? llround(rounds * period) : 0) -
           audio_renderer_latency(deck->audio);
}

// False if there is further to go.
static bool run_up(SoundClient *client, Deck *deck)
{
    const int64_t until = system_now() + SLICE_MS * MILLISECOND;
    if (deck->now == 0) {
        if ((deck->origin = origin_of(client, deck)) == NO_ORIGIN) {
            return true;
        }
        // Its quanta must come to begin with the client's.
        audio_renderer_turn(deck->audio, SONG_WAITS);
        deck_play_unheard(client, deck, client->run_up_quantum,
                          (size_t)(QUANTUM - (deck->origin % QUANTUM + QUANTUM) % QUANTUM));
    }
    while (deck->origin + deck->now < client->now + AHEAD) {
        if (system_now() > until) {
            return false;
        }
        deck_play_unheard(client, deck, client->run_up_quantum, QUANTUM);
    }
    return true;
}

bool client_run_up(SoundClient *client)
{
    Deck *deck = deck_in_state(client, DECK_BRIEFED);
    if (!deck) {
        return false;
    }
    if (!run_up(client, deck)) {
        if (system_now() < client->run_up_until) {
            return true;
        }
        deck->origin = NO_ORIGIN;
        report_say(client->report, SEVERITY_WARNING, NOWHERE,
                   "the new program's loops could not be played up to the present in %d seconds, "
                   "so they have lost their phase",
                   RUN_UP_SECONDS);
    }
    deck->state = DECK_READY;
    return false;
}
