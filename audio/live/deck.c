// Plays the program quantum by quantum, and fades from it to the next. All of it is [real-time].
#include "audio/live/jack.h"

enum { SWAP_QUANTA = 16 }; // That the fade from one program to the next lasts.

static void push(const Deck *deck, MidiEvent event, size_t late)
{
    if (deck && event.port < deck->program->input_count) {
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
            (uint16_t)(IS_SET | event->data1 << 7 | event->data2);
    }
}

static void restate(const SoundClient *client, const Deck *deck)
{
    for (size_t port = 0; port < client->input_count; port++) {
        for (int channel = 0; client->inputs[port].takes_notes && channel < MIDI_CHANNELS;
             channel++) {
            const uint16_t *settings = client->inputs[port].settings[channel];
            for (int i = 0; i < SETTINGS_A_CHANNEL; i++) {
                const int kind = i < MIDI_KEYS    ? MIDI_CONTROL
                                 : i == MIDI_KEYS ? MIDI_PROGRAM
                                                  : MIDI_BEND;
                const MidiEvent event = {.port = (uint8_t)port,
                                         .status = (uint8_t)(kind | channel),
                                         .data1 = settings[i] >> 7 & 0x7F,
                                         .data2 = settings[i] & 0x7F};
                if (settings[i]) {
                    push(deck, event, 0);
                }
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
    if (client->phase == CLIENT_PLAYING) {
        push(client->playing, *event, late);
        push(client->fading, *event, late);
    }
}

void deck_begin(SoundClient *client)
{
    int waiting = CLIENT_WAITING;
    if (atomic_compare_exchange_strong(&client->phase, &waiting, CLIENT_PLAYING)) {
        restate(client, client->playing);
    }
}

static void play_deck(SoundClient *client, Deck *deck, Plane *out)
{
    for (size_t i = 0; i < client->input_count; i++) {
        if (!client->inputs[i].takes_notes) {
            audio_renderer_record(deck->audio, i, client->inputs[i].quantum);
        }
    }
    audio_renderer_play(deck->audio, out, QUANTUM);
    deck->now += QUANTUM;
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

static void fade_out_old(SoundClient *client)
{
    const PortGroup *output = &client->output;
    const double from = (double)client->fade_left / SWAP_QUANTA;
    const double to = (double)--client->fade_left / SWAP_QUANTA;
    play_deck(client, client->fading, client->old_quantum);
    ramp(client->old_quantum, output->count, from, to);
    ramp(output->quantum, output->count, 1 - from, 1 - to);
    for (int c = 0; c < output->count; c++) {
        samples_add(output->quantum[c], client->old_quantum[c], QUANTUM, 1, NULL);
    }
}

// Between two quanta, so that no message of the next has been given to either.
void deck_swap(SoundClient *client)
{
    Deck *next = client->fading ? NULL : atomic_exchange(&client->next, NULL);
    if (next) {
        client->fading = client->playing;
        client->playing = next;
        client->fade_left = client->phase == CLIENT_PLAYING ? SWAP_QUANTA : 0;
        client->latency = audio_renderer_latency(next->audio);
        if (client->phase == CLIENT_PLAYING) {
            restate(client, next);
            audio_renderer_adopt(next->audio, client->fading->audio);
        }
    }
    if (client->fading && client->fade_left == 0) {
        client->retired = client->fading;
        client->fading = NULL;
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
    client->fade_left = 0;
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
    const PortGroup *output = &client->output;
    size_t heard = 0;
    if (client->phase == CLIENT_PLAYING) {
        Deck *deck = client->playing;
        play_deck(client, deck, output->quantum);
        if (client->fading) {
            fade_out_old(client);
        }
        follow_panic(client);
        heard = frames_before(client->most, client->now, QUANTUM);
        client->now += QUANTUM;
        client->program_frames = deck->now;
        const bool finished = !client->options.stays && audio_renderer_finished(deck->audio) &&
                              deck->now >= deck->least && !client->fading;
        if (finished || client->now >= client->most) {
            client->phase = CLIENT_ENDED;
        }
    }
    silence(output->quantum, output->count, heard, QUANTUM - heard);
    deck_swap(client);
}
