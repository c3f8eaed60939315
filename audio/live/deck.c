// Plays the program quantum by quantum, and hands over from it to the next. All of it is
// [real-time].
#include "audio/live/jack.h"

#define INAUDIBLE 1e-6

// Each is `deck`.
#define EACH_DECK(client)                                                                          \
    for (Deck *deck = (client)->decks; deck < (client)->decks + DECK_COUNT; deck++)

Deck *deck_in_state(SoundClient *client, DeckState state)
{
    EACH_DECK(client)
    {
        if (deck->state == state) {
            return deck;
        }
    }
    return NULL;
}

static bool is_old(const Deck *deck)
{
    return deck->state == DECK_RINGING || deck->state == DECK_CUT;
}

static void push(const Deck *deck, MidiEvent event, size_t late)
{
    if (event.port < deck->program->input_count) {
        event.time = deck->now + (int64_t)late;
        audio_renderer_push(deck->audio, &event);
    }
}

// Data entry means nothing without its parameter, and a mode message is no setting.
static void remember(PortGroup *input, const MidiEvent *event)
{
    const int kind = event->status & 0xF0;
    const int number = event->data1;
    const bool is_setting = kind == MIDI_CONTROL && number != 6 && number != 38 &&
                            (number < 96 || (number > 101 && number < 120));
    uint16_t *settings = input->settings[event->status & 0x0F];
    if (is_setting || kind == MIDI_PROGRAM || kind == MIDI_BEND) {
        settings[is_setting ? number : MIDI_KEYS + (kind == MIDI_BEND)] =
            (uint16_t)(IS_SET | IS_NEW | event->data1 << 7 | event->data2);
    }
}

// `which` is IS_SET or IS_NEW.
static void restate(const SoundClient *client, const Deck *deck, uint16_t which)
{
    for (size_t port = 0; port < client->input_count; port++) {
        for (int channel = 0; client->inputs[port].takes_notes && channel < MIDI_CHANNELS;
             channel++) {
            uint16_t *settings = client->inputs[port].settings[channel];
            for (int i = 0; i < SETTINGS_A_CHANNEL; i++) {
                const int kind = i < MIDI_KEYS    ? MIDI_CONTROL
                                 : i == MIDI_KEYS ? MIDI_PROGRAM
                                                  : MIDI_BEND;
                const MidiEvent event = {.port = (uint8_t)port,
                                         .status = (uint8_t)(kind | channel),
                                         .data1 = settings[i] >> 7 & 0x7F,
                                         .data2 = settings[i] & 0x7F};
                if (settings[i] & which) {
                    push(deck, event, 0);
                }
                settings[i] &= (uint16_t)~IS_NEW;
            }
        }
    }
}

void deck_hear(SoundClient *client, const MidiEvent *event, size_t late)
{
    const Cue *cue = client->options.panic;
    const char *name = client->playing->program->inputs[event->port].name;
    const int64_t now = client->now + (int64_t)late;
    MidiEvent told = *event;
    told.time = now;
    if (client->options.tells_messages && !ring_push(&client->messages, &told, sizeof told)) {
        client->untold++;
    }
    if (cue && (!cue->input || strcmp(cue->input, name) == 0)) {
        client->panics |= cue_reach(cue, &client->panic_state, now);
        client->panics |= cue_hear(cue, &client->panic_state, event, now, client->tempo);
        if (cue_concerns(cue, event)) {
            return;
        }
    }
    remember(&client->inputs[event->port], event);
    EACH_DECK(client)
    {
        if (client->phase == CLIENT_PLAYING && (deck == client->playing || is_old(deck))) {
            push(deck, *event, late);
        }
    }
}

void deck_begin(SoundClient *client)
{
    int waiting = CLIENT_WAITING;
    if (atomic_compare_exchange_strong(&client->phase, &waiting, CLIENT_PLAYING)) {
        restate(client, client->playing, IS_SET);
    }
}

// From one level before the quantum to another at its end.
static void ramp(Plane *planes, int channels, double from, double to)
{
    for (int c = 0; c < channels; c++) {
        for (int i = 0; i < QUANTUM; i++) {
            planes[c][i] *= from + (to - from) * (i + 1) / QUANTUM;
        }
    }
}

void deck_play_unheard(const SoundClient *client, Deck *deck, Plane *spare, size_t count)
{
    silence(spare, client->output.count, 0, count);
    for (size_t i = 0; i < client->input_count; i++) {
        if (!client->inputs[i].takes_notes) {
            audio_renderer_record(deck->audio, i, spare, count);
        }
    }
    audio_renderer_play(deck->audio, spare, count);
    deck->now += (int64_t)count;
}

// The inputs fade over from an old deck to the new, as the song does.
static void play_deck(SoundClient *client, Deck *deck, Plane *out)
{
    const int channels = client->output.count;
    const DeckState state = deck->state;
    const double from = (double)deck->turned / TURN_FRAMES;
    deck->turned = time_min(deck->turned + QUANTUM, TURN_FRAMES);
    const double to = (double)deck->turned / TURN_FRAMES;
    for (size_t i = 0; i < client->input_count; i++) {
        if (client->inputs[i].takes_notes) {
            continue;
        }
        silence(out, channels, 0, QUANTUM);
        for (int c = 0; state != DECK_CUT && c < channels; c++) {
            memcpy(out[c], client->inputs[i].quantum[c], QUANTUM * sizeof(Sample));
        }
        if (state == DECK_RINGING) {
            ramp(out, channels, 1 - from, 1 - to);
        } else if (from < 1) {
            ramp(out, channels, from, to);
        }
        audio_renderer_record(deck->audio, i, out, QUANTUM);
    }
    audio_renderer_play(deck->audio, out, QUANTUM);
    deck->now += QUANTUM;
    if (state == DECK_CUT) {
        ramp(out, channels, 1 - from, 1 - to);
    }
}

static void turn(Deck *deck, DeckState state)
{
    deck->turned = 0;
    deck->state = state;
}

static void ring_out(SoundClient *client, Deck *deck)
{
    const PortGroup *output = &client->output;
    double peak = 0;
    play_deck(client, deck, client->spare_quantum);
    for (int c = 0; c < output->count; c++) {
        samples_add(output->quantum[c], client->spare_quantum[c], QUANTUM, 1, NULL);
        peak = samples_peak(client->spare_quantum[c], QUANTUM, peak);
    }
    deck->rung += QUANTUM;
    deck->rested = peak < INAUDIBLE ? deck->rested + QUANTUM : 0;
    if (deck->turned < TURN_FRAMES) {
        return;
    }
    if (deck->state == DECK_CUT || deck->rested > deck->longest_rest ||
        audio_renderer_finished(deck->audio)) {
        deck->state = DECK_RETIRED;
    } else if (deck->rung > deck->longest_ring) {
        turn(deck, DECK_CUT);
    }
}

static void take_over(SoundClient *client, Deck *next)
{
    Deck *old = client->playing;
    Deck *older = deck_in_state(client, DECK_RINGING);
    restate(client, next, IS_NEW);
    audio_renderer_adopt(next->audio, old->audio);
    audio_renderer_turn(next->audio, SONG_FADES_IN);
    audio_renderer_turn(old->audio, SONG_FADES_OUT);
    if (older) {
        turn(older, DECK_CUT);
    }
    turn(old, DECK_RINGING);
    turn(next, DECK_PLAYING);
    client->playing = next;
    client->latency = audio_renderer_latency(next->audio);
}

// Between two quanta, so that no message of the next has been given to any deck.
void deck_swap(SoundClient *client)
{
    Deck *next = deck_in_state(client, DECK_OFFERED);
    if (next && client->phase != CLIENT_PLAYING) {
        client->playing->state = DECK_RETIRED;
        client->playing = next;
        client->latency = client->song_origin = audio_renderer_latency(next->audio);
        next->turned = TURN_FRAMES;
        next->state = DECK_PLAYING;
    } else if (next) {
        restate(client, next, IS_SET);
        audio_renderer_adopt(next->audio, client->playing->audio);
        next->state = DECK_BRIEFED;
    } else if ((next = deck_in_state(client, DECK_READY))) {
        // One that has come too late makes up a quantum with each.
        const bool has_phase = next->origin != NO_ORIGIN;
        for (int i = 0; i < 2 && has_phase && next->origin + next->now < client->now; i++) {
            deck_play_unheard(client, next, client->spare_quantum, QUANTUM);
        }
        if (client->playing->turned == TURN_FRAMES &&
            (!has_phase || next->origin + next->now == client->now)) {
            take_over(client, next);
        }
    }
}

// The sound dips for two quanta, in the middle of which all is forgotten.
static void follow_panic(SoundClient *client)
{
    const Cue *cue = client->options.panic;
    const bool was_hushed = client->is_hushed;
    client->panics |= cue && cue_reach(cue, &client->panic_state, client->now);
    client->is_hushed = atomic_exchange(&client->panic_asked, false) || client->panics;
    client->panic_count += client->panics;
    client->panics = false;
    if (was_hushed || client->is_hushed) {
        ramp(client->output.quantum, client->output.count, !was_hushed, !client->is_hushed);
    }
    if (!client->is_hushed) {
        return;
    }
    EACH_DECK(client)
    {
        if (is_old(deck)) {
            deck->state = DECK_RETIRED;
        }
    }
    audio_renderer_panic(client->playing->audio);
    for (size_t i = 0; i < client->input_count; i++) {
        for (int channel = 0; client->inputs[i].takes_notes && channel < MIDI_CHANNELS; channel++) {
            for (int number = 0; number < MIDI_KEYS; number++) {
                uint16_t *setting = &client->inputs[i].settings[channel][number];
                *setting = midi_is_pedal((uint8_t)number) ? 0 : *setting;
            }
        }
    }
}

void deck_play_quantum(SoundClient *client)
{
    PortGroup *output = &client->output;
    if (client->phase != CLIENT_PLAYING) {
        silence(output->quantum, output->count, 0, QUANTUM);
        deck_swap(client);
        return;
    }
    const Deck *playing = client->playing;
    bool rings = false;
    play_deck(client, client->playing, output->quantum);
    EACH_DECK(client)
    {
        if (is_old(deck)) {
            rings = true;
            ring_out(client, deck);
        }
    }
    follow_panic(client);
    const size_t heard = frames_before(client->most, client->now, QUANTUM);
    silence(output->quantum, output->count, heard, QUANTUM - heard);
    take_add(output, client->now);
    for (size_t i = 0; i < client->input_count; i++) {
        take_add(&client->inputs[i], client->now);
    }
    client->now += QUANTUM;
    const bool finished = !client->options.stays && audio_renderer_finished(playing->audio) &&
                          playing->now >= playing->least && !rings;
    if (finished || client->now >= client->most) {
        client->phase = CLIENT_ENDED;
    }
    deck_swap(client);
}
