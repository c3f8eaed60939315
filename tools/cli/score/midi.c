#include "tools/cli/score/midi.h"

static int load(const Call *call, Midi *midi, const Score *score)
{
    const int status = port_options_read(&midi->ports, call->arguments);
    const PortNames *inputs = &midi->ports.sides[PORT_INPUT];
    bool loaded = status == EXIT_DONE;
    for (size_t i = 0; loaded && i < inputs->count; i++) {
        loaded = tuile_add_port(call->tuile, inputs->names[i]);
    }
    return status ? status : exit_status(loaded && call_programs(call, score, &midi->programs));
}

// The inputs that the command line names come first in both lists, so their numbers agree.
static int open_ports(Midi *midi, Conductor *conductor)
{
    const BoxPrograms *programs = &midi->programs;
    int status = EXIT_DONE;
    for (size_t i = 0; !status && i < programs->input_count; i++) {
        status = port_options_add(&midi->ports, PORT_INPUT, programs->inputs[i].name);
    }
    for (size_t i = 0; !status && i < programs->output_count; i++) {
        const char *name = programs->output_names[i];
        status = port_options_add(&midi->ports, PORT_OUTPUT, name);
        conductor->outputs[i] = (uint8_t)port_options_find(&midi->ports, PORT_OUTPUT, name);
    }
    conductor->output_count = programs->output_count;
    return status ? status : port_options_open(&midi->ports, &conductor->ports);
}

static bool open_boxes(const BoxPrograms *programs, BoxMidi *boxes, size_t most)
{
    bool opened = true;
    for (int box = 0; opened && most > 0 && box < programs->score->box_count; box++) {
        opened = box_midi_open(boxes, box);
        most -= programs->of_box[box] != NULL;
    }
    return opened;
}

// Starting the ports locks the memory that is there by then, which must not be that of hundreds
// of boxes.
static bool start(const Call *call, const BoxPrograms *programs, Conductor *conductor)
{
    const BoxMidiOptions options = {conductor_send, conductor,
                                    .limits = call->tuile->rendering.limits, .live = true};
    const PortsClient client = conductor_client(conductor);
    conductor->listener = listener_new(call->arena, programs->score, programs->inputs,
                                       programs->input_count, programs->bpm, &terminal);
    if (!conductor->listener) {
        return report_no_memory(&terminal);
    }
    conductor->midi = box_midi_new(call->arena, programs, options, &terminal);
    return conductor->midi && open_boxes(programs, conductor->midi, FEW_BOXES) &&
           ports_start(conductor->ports, &client, &terminal) &&
           open_boxes(programs, conductor->midi, SIZE_MAX);
}

int midi_begin(const Call *call, Midi *midi, Conductor *conductor)
{
    const Score *score = conductor->score;
    const BoxPrograms *programs = &midi->programs;
    int status = load(call, midi, score);
    if (status || (!score_takes_midi(score) && programs->count == 0)) {
        return status;
    }
    for (size_t i = 0; i < programs->count; i++) {
        if (programs->items[i].program->needs.reads_ahead > 0) {
            report_say(&terminal, SEVERITY_WARNING, programs->items[i].place,
                       "this reads the future: what is dated before it arrives is played on "
                       "arrival, unless you add a delay");
        }
    }
    status = open_ports(midi, conductor);
    return status ? status : exit_status(start(call, programs, conductor));
}

bool midi_end(Midi *midi, Conductor *conductor)
{
    bool stopped = true;
    if (conductor->ports) {
        stopped = ports_stop(conductor->ports, &terminal);
        ports_report_notices(conductor->ports, &terminal);
        const PortsCounters counters = ports_counters(conductor->ports);
        warn_of(counters.overruns, "times that MIDI input came too fast, and some was lost");
        warn_of(counters.lost_notes, "notes that a slow port left out");
        warn_of(counters.thinned, "values of controllers that a slow port thinned out");
        warn_of(counters.failed_sends, "MIDI messages that could not be sent");
    }
    if (conductor->stranded) {
        stopped = report_error(&terminal, NOWHERE,
                               "the input ended before its cue: give that point a latest time");
    }
    ports_close(conductor->ports);
    conductor->ports = NULL;
    box_midi_free(conductor->midi);
    box_programs_free(&midi->programs);
    port_options_free(&midi->ports);
    return stopped;
}
