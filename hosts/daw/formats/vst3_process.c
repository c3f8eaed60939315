// A VST3 block. Notes come in one list, and each parameter and controller in a list of its own, so
// they are merged here by their frames.
#include "hosts/daw/formats/vst3.h"

UNKNOWN_CALLS(processor)
UNKNOWN_CALLS(requirements)

// A little over, so that a host that rounds down gets the same number back.
static float fraction(uint8_t value)
{
    return value == 0 ? 0 : fminf(((float)value + 0.01F) / 127, 1);
}

static void set_control(struct v3_event *event, int number, const uint8_t *bytes, uint8_t first,
                        uint8_t second)
{
    event->type = V3_EVENT_LEGACY_MIDI_CC_OUT;
    event->midi_cc_out = (struct v3_event_legacy_midi_cc_out){
        (uint8_t)number, (int8_t)(bytes[0] & 0x0F), (int8_t)first, (int8_t)second};
}

static bool write_midi(void *context, uint32_t frame, const uint8_t *bytes, size_t size)
{
    Plugin *plugin = context;
    struct v3_event event = {.sample_offset = (int32_t)frame};
    const int16_t channel = (int16_t)(bytes[0] & 0x0F);
    const uint8_t first = size > 1 ? bytes[1] : 0;
    const uint8_t second = size > 2 ? bytes[2] : 0;
    const int kind = bytes[0] < 0xF0 ? bytes[0] & 0xF0 : bytes[0];
    switch (kind == 0x90 && second == 0 ? 0x80 : kind) {
    case 0x80:
        event.type = V3_EVENT_NOTE_OFF;
        event.note_off = (struct v3_event_note_off){channel, first, fraction(second), -1, 0};
        break;
    case 0x90:
        event.type = V3_EVENT_NOTE_ON;
        event.note_on = (struct v3_event_note_on){channel, first, 0, fraction(second), 0, -1};
        break;
    case 0xA0:
        event.type = V3_EVENT_POLY_PRESSURE;
        event.poly_pressure = (struct v3_event_poly_pressure){channel, first, fraction(second), -1};
        break;
    case 0xB0:
        set_control(&event, first, bytes, second, 0);
        break;
    case 0xC0:
    case 0xD0:
    case 0xE0:
        set_control(&event,
                    kind == 0xC0   ? PROGRAM
                    : kind == 0xD0 ? PRESSURE
                                   : BEND,
                    bytes, first, second);
        break;
    case 0xF0:
        event.type = V3_EVENT_DATA;
        event.data =
            (struct v3_event_data){(uint32_t)size, 0, daw_store_sysex(&plugin->sysex, bytes, size)};
        if (!event.data.bytes) {
            return false;
        }
        break;
    default:
        return true; // VST3 has no clock or transport messages.
    }
    return !plugin->out || (*plugin->out)->add_event(plugin->out, &event) == V3_OK;
}

static uint32_t frame_of(int32_t offset)
{
    return offset > 0 ? (uint32_t)offset : 0;
}

static void read_event(Daw *daw, const struct v3_event *event)
{
    const uint32_t frame = frame_of(event->sample_offset);
    if (event->type == V3_EVENT_NOTE_ON) {
        const struct v3_event_note_on *on = &event->note_on;
        daw_hear_note(daw, frame, true, on->channel, on->pitch, on->velocity);
    } else if (event->type == V3_EVENT_NOTE_OFF) {
        const struct v3_event_note_off *off = &event->note_off;
        daw_hear_note(daw, frame, false, off->channel, off->pitch, off->velocity);
    } else if (event->type == V3_EVENT_POLY_PRESSURE) {
        const struct v3_event_poly_pressure *press = &event->poly_pressure;
        const uint8_t bytes[] = {0xA0 | (press->channel & 0x0F), press->pitch & 0x7F,
                                 (uint8_t)daw_midi_value(press->pressure, 127)};
        daw_hear(daw, frame, bytes, sizeof bytes);
    } else if (event->type == V3_EVENT_DATA && event->data.type == 0) {
        daw_hear(daw, frame, event->data.bytes, event->data.size);
    }
}

static void read_point(Daw *daw, const Lane *lane)
{
    const uint32_t frame = frame_of(lane->frame);
    if (lane->id < DAW_PARAMETERS) {
        daw_automate(daw, frame, lane->id, lane->value * daw_vst3_range(lane->id));
        return;
    }
    const uint8_t channel = (uint8_t)((lane->id - FIRST_CONTROL) / CONTROLS);
    const uint8_t number = (uint8_t)((lane->id - FIRST_CONTROL) % CONTROLS);
    const uint8_t value = (uint8_t)daw_midi_value(lane->value, 127);
    const int bend = daw_midi_value(lane->value, 0x3FFF);
    if (number < PRESSURE) {
        daw_hear(daw, frame, (const uint8_t[]){0xB0 | channel, number, value}, 3);
    } else if (number == BEND) {
        daw_hear(daw, frame, (const uint8_t[]){0xE0 | channel, bend & 0x7F, (uint8_t)(bend >> 7)},
                 3);
    } else {
        const uint8_t status = number == PROGRAM ? 0xC0 : 0xD0;
        daw_hear(daw, frame, (const uint8_t[]){status | channel, value}, 2);
    }
}

// A lane that has ended is at the last frame there can be.
static void step(Lane *lane)
{
    struct v3_param_value_queue **queue = lane->queue;
    if (lane->next >= (*queue)->get_point_count(queue) ||
        (*queue)->get_point(queue, lane->next++, &lane->frame, &lane->value) != V3_OK) {
        lane->frame = INT32_MAX;
    }
}

static size_t open_lanes(Plugin *plugin, struct v3_param_changes **changes, bool has_midi)
{
    const int32_t given = changes ? (*changes)->get_param_count(changes) : 0;
    size_t count = 0;
    for (int32_t i = 0; i < given && count < sizeof plugin->lanes / sizeof *plugin->lanes; i++) {
        struct v3_param_value_queue **queue = (*changes)->get_param_data(changes, i);
        const v3_param_id id = queue ? (*queue)->get_param_id(queue) : UINT32_MAX;
        if (id < DAW_PARAMETERS || (has_midi && id - FIRST_CONTROL < ALL_CONTROLS)) {
            plugin->lanes[count] = (Lane){.queue = queue, .id = id};
            step(&plugin->lanes[count++]);
        }
    }
    return count;
}

// The lane whose point is next, or NULL if none is due by `frame`.
static Lane *next_lane(Lane *lanes, size_t count, int32_t frame)
{
    Lane *first = NULL;
    for (size_t i = 0; i < count; i++) {
        if (lanes[i].frame <= frame && (!first || lanes[i].frame < first->frame)) {
            first = &lanes[i];
        }
    }
    return first && first->frame < INT32_MAX ? first : NULL;
}

static void read_points(Plugin *plugin, size_t count, int32_t until)
{
    for (Lane *lane = NULL; (lane = next_lane(plugin->lanes, count, until)); step(lane)) {
        read_point(plugin->daw, lane);
    }
}

static void read_context(Daw *daw, const struct v3_process_context *context)
{
    const uint32_t state = context->state;
    const bool has_metre = state & V3_PROCESS_CTX_TIME_SIG_VALID;
    const DawPosition position = {.rolling = state & V3_PROCESS_CTX_PLAYING,
                                  .bpm = state & V3_PROCESS_CTX_TEMPO_VALID ? context->bpm : 0,
                                  .has_frame = true,
                                  .frame = (double)context->project_time_in_samples,
                                  .has_beat = state & V3_PROCESS_CTX_PROJECT_TIME_VALID,
                                  .beat = context->project_time_quarters,
                                  .has_bar_line = state & V3_PROCESS_CTX_BAR_POSITION_VALID,
                                  .bar_line = context->bar_position_quarters,
                                  .beats = has_metre ? context->time_sig_numerator : 0,
                                  .unit = has_metre ? context->time_sig_denom : 0};
    daw_locate(daw, 0, &position);
}

static void tell_values(Plugin *plugin, struct v3_param_changes **changes)
{
    for (v3_param_id id = 0; changes && id < DAW_PARAMETERS; id++) {
        float value = 0;
        int32_t index = 0;
        if (daw_take_value(plugin->daw, id, &value)) {
            struct v3_param_value_queue **queue = (*changes)->add_param_data(changes, &id, &index);
            plugin->shown[id] = (float)(value / daw_vst3_range(id));
            plugin->moved |= 1U << id;
            if (queue) {
                (*queue)->add_point(queue, 0, value / daw_vst3_range(id), &index);
            }
        }
    }
}

// A host hands over parameters in a block of no frames while it is not playing the plugin. Its
// context need not be true then, and with no list of events its controllers are nobody's playing.
static v3_result process(void *self, struct v3_process_data *block)
{
    Plugin *plugin = OWNER(Plugin, processor, self);
    struct v3_event_list **in = block->input_events;
    const size_t lanes = open_lanes(plugin, block->input_params, in || block->nframes > 0);
    plugin->out = block->output_events;
    plugin->sysex.size = 0;
    daw_begin(plugin->daw, frame_of(block->nframes), (DawSink){plugin, write_midi},
              block->process_mode == V3_OFFLINE);
    if (block->ctx && block->nframes > 0) {
        read_context(plugin->daw, block->ctx);
    }
    for (int32_t i = 0, count = in ? (int32_t)(*in)->get_event_count(in) : 0; i < count; i++) {
        struct v3_event event;
        if ((*in)->get_event(in, i, &event) == V3_OK) {
            read_points(plugin, lanes, event.sample_offset);
            read_event(plugin->daw, &event);
        }
    }
    read_points(plugin, lanes, INT32_MAX);
    daw_end(plugin->daw);
    tell_values(plugin, block->output_params);
    return V3_OK;
}

static v3_result set_speakers(void *self, v3_speaker_arrangement *in, int32_t ins,
                              v3_speaker_arrangement *out, int32_t outs)
{
    (void)self;
    (void)in;
    (void)out;
    return ins == 0 && outs == 0 ? V3_TRUE : V3_FALSE;
}

static v3_result get_speakers(void *self, int32_t direction, int32_t index,
                              v3_speaker_arrangement *speakers)
{
    (void)self;
    (void)direction;
    (void)index;
    *speakers = 0;
    return V3_INVALID_ARG;
}

static v3_result takes_samples(void *self, int32_t size)
{
    (void)self;
    return size == V3_SAMPLE_32 || size == V3_SAMPLE_64 ? V3_TRUE : V3_FALSE;
}

static uint32_t get_latency(void *self)
{
    (void)self;
    return 0;
}

static v3_result set_up(void *self, struct v3_process_setup *setup)
{
    daw_set_rate(OWNER(Plugin, processor, self)->daw, setup->sample_rate);
    return V3_OK;
}

static v3_result set_processing(void *self, v3_bool processing)
{
    (void)processing;
    daw_interrupt(OWNER(Plugin, processor, self)->daw);
    return V3_OK;
}

// Endless, so that the host does not put the plugin to sleep under an echo or a loop.
static uint32_t get_tail(void *self)
{
    (void)self;
    return UINT32_MAX;
}

static uint32_t get_requirements(void *self)
{
    (void)self;
    return V3_PROCESS_CTX_NEED_PROJECT_TIME | V3_PROCESS_CTX_NEED_BAR_POSITION |
           V3_PROCESS_CTX_NEED_TEMPO | V3_PROCESS_CTX_NEED_TIME_SIG |
           V3_PROCESS_CTX_NEED_TRANSPORT_STATE;
}

const struct v3_audio_processor daw_vst3_processor = {UNKNOWN(processor),
                                                      .set_bus_arrangements = set_speakers,
                                                      .get_bus_arrangement = get_speakers,
                                                      .can_process_sample_size = takes_samples,
                                                      .get_latency_samples = get_latency,
                                                      .setup_processing = set_up,
                                                      .set_processing = set_processing,
                                                      .process = process,
                                                      .get_tail_samples = get_tail};

const struct v3_process_context_requirements daw_vst3_requirements = {
    UNKNOWN(requirements), .get_process_context_requirements = get_requirements};
