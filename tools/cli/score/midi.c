#include "tools/cli/score/midi.h"

static int load(const Call *call, Midi *midi, const Score *score)
{
    const int status = port_options_read(&midi->ports, call->arguments);
    const PortNames *inputs = &midi->ports.sides[PORT_INPUT];
    bool loaded = status == EXIT_DONE;
    for (size_t i = 0; loaded && i < inputs->count; i++) {
        loaded = engine_add_input(call->engine, inputs->names[i], NULL);
    }
    return status ? status : exit_status(loaded && call_repertoire(call, score, &midi->repertoire));
}

// The inputs that the command line names come first in both lists, so their numbers agree.
static int open_ports(Midi *midi, Conductor *conductor)
{
    const Repertoire *repertoire = &midi->repertoire;
    int status = EXIT_DONE;
    for (size_t i = 0; !status && i < repertoire->input_count; i++) {
        status = port_options_add(&midi->ports, PORT_INPUT, repertoire->inputs[i].name);
    }
    for (size_t i = 0; !status && i < repertoire->output_count; i++) {
        const char *name = repertoire->output_names[i];
        status = port_options_add(&midi->ports, PORT_OUTPUT, name);
        conductor->outputs[i] = (uint8_t)port_options_find(&midi->ports, PORT_OUTPUT, name);
    }
    conductor->output_count = repertoire->output_count;
    return status ? status : port_options_open(&midi->ports, &conductor->ports);
}

static bool hire(const Repertoire *repertoire, Band *band, size_t most)
{
    bool hired = true;
    for (int box = 0; hired && most > 0 && box < repertoire->score->box_count; box++) {
        hired = band_hire(band, box);
        most -= repertoire->piece_of[box] != NULL;
    }
    return hired;
}

// Starting the ports locks the memory that is there by then, which must not be that of hundreds
// of players.
static bool start(const Call *call, const Repertoire *repertoire, Conductor *conductor)
{
    const BandOptions options = {.sink = conductor_sink(conductor),
                                 .limits = call->engine->rendering.limits,
                                 .live = true,
                                 .merge_window = MILLISECOND};
    const PortsClient client = conductor_client(conductor);
    conductor->band = band_new(call->arena, repertoire, options, &terminal);
    return conductor->band && hire(repertoire, conductor->band, SMALL_BAND) &&
           ports_start(conductor->ports, &client, &terminal) &&
           hire(repertoire, conductor->band, SIZE_MAX);
}

int midi_begin(const Call *call, Midi *midi, Conductor *conductor)
{
    const Score *score = conductor->score;
    const Repertoire *repertoire = &midi->repertoire;
    int status = load(call, midi, score);
    if (status || (!score_takes_midi(score) && repertoire->piece_count == 0)) {
        return status;
    }
    for (size_t i = 0; i < repertoire->piece_count; i++) {
        if (repertoire->pieces[i].program->needs.reads_ahead > 0) {
            report_say(&terminal, SEVERITY_WARNING, repertoire->pieces[i].place,
                       "this reads the future: what is dated before it arrives is played on "
                       "arrival, unless you add a delay");
        }
    }
    status = open_ports(midi, conductor);
    return status ? status : exit_status(start(call, repertoire, conductor));
}

bool midi_end(Midi *midi, Conductor *conductor)
{
    bool stopped = true;
    if (conductor->ports) {
        stopped = ports_stop(conductor->ports, &terminal);
        ports_report_notices(conductor->ports, &terminal);
        const PortsCounters counters = ports_counters(conductor->ports);
        warn_of(counters.overruns, "times that MIDI input came too fast, and some was lost");
        warn_of(counters.failed_sends, "MIDI messages that could not be sent");
    }
    if (conductor->stranded) {
        stopped = report_error(&terminal, NOWHERE,
                               "the input ended before its cue: give that point a latest time");
    }
    ports_close(conductor->ports);
    conductor->ports = NULL;
    band_free(conductor->band);
    repertoire_free(&midi->repertoire);
    port_options_free(&midi->ports);
    return stopped;
}
