#include "core/render/stage_output.h"

StageOutput stage_output_of(const StagePlan *plan, Recorder *recorder)
{
    return (StageOutput){recorder, plan->start, 0, (uint8_t)plan->list.output_count};
}

static void add_any(StageOutput *output, const ChainEvent *taken)
{
    Recorder *recorder = output->recorder;
    const TuileEvent *event = &taken->event;
    const int64_t time = event->time - output->start;
    Word word = chain_word(taken);
    word &= word_port(word) < output->ports ? ~(Word)0 : ~WORD_PORT;
    output->recorded = time > output->recorded ? time : output->recorded;
    OpenNote *open = event->note && event->type != TUILE_NOTE_ON
                         ? recorder_open_note(recorder, event->note)
                         : NULL;
    if (open) {
        recorder_follow(recorder, open,
                        event->type == TUILE_NOTE_OFF ? TYPE_NOTE : TYPE_KEY_PRESSURE,
                        output->recorded, word & WORD_DEED);
    } else if (event->note && event->type == TUILE_NOTE_ON) {
        recorder_begin(recorder, output->recorded, word, event->note, taken->family);
    } else if (!event->note && taken->kind <= CHAIN_ROUND) {
        const MidiEvent message = {output->recorded, event->bytes, event->size, .word = word};
        recorder_add_message(recorder, &message, taken->family);
    }
}

// Does what add_any() would for the usual ons and offs, up to the first other event. Returns that.
static const ChainEvent *add_usual(StageOutput *output, const ChainEvent *taken,
                                   const ChainEvent *end)
{
    RecorderRun run = recorder_begin_run(output->recorder);
    const int64_t start = output->start;
    int64_t recorded = output->recorded;
    for (end = (size_t)(end - taken) > run.room ? taken + run.room : end; taken < end; taken++) {
        const TuileEvent *event = &taken->event;
        const int64_t time = event->time - start;
        if (!event->note || time < recorded) {
            break;
        }
        const Word word = chain_word(taken);
        const bool added =
            event->type == TUILE_NOTE_ON
                ? word_port(word) < output->ports &&
                      recorder_run_on(&run, time, word, event->note, taken->family)
                : event->type == TUILE_NOTE_OFF && recorder_run_off(&run, time, word, event->note);
        if (!added) {
            break;
        }
        recorded = time;
    }
    output->recorded = recorded;
    recorder_end_run(&run);
    return taken;
}

void stage_output_add(StageOutput *output, const ChainEvent *events, size_t count)
{
    const ChainEvent *end = events + count;
    while ((events = add_usual(output, events, end)) < end) {
        add_any(output, events++);
    }
    output->recorder->work->done += WORK_PLUGIN * count;
}
