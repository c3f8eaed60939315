#include "score/import/part.h"

#include "score/import/musicxml.h"

#include <stdlib.h>
#include <string.h>

enum { FORTE = 90, BEAT_LIMIT = 10000000, NUMBER_LIMIT = 1000000000 };

static void fail(PartPlayer *part, const Element *element, const char *cause)
{
    if (!part->failed) {
        report_error(part->report, element->place, "this <%s> %s", element->name, cause);
    }
    part->failed = true;
}

// `text` is of `element` or of one of its attributes, and may be absent.
static double number_in(PartPlayer *part, const Element *element, const char *text,
                        double otherwise)
{
    char *end = NULL;
    if (!text || !*text) {
        return otherwise;
    }
    const double number = strtod(text, &end);
    if (*end || !(number >= -NUMBER_LIMIT && number <= NUMBER_LIMIT)) {
        fail(part, element, "should hold a number");
        return otherwise;
    }
    return number;
}

static double child_number(PartPlayer *part, const Element *element, const char *name,
                           double otherwise)
{
    const Element *child = xml_child(element, name);
    return child ? number_in(part, child, child->text, otherwise) : otherwise;
}

static uint8_t held_to(double value, int least, int most)
{
    return (uint8_t)(value < least ? least : value > most ? most : value + 0.5);
}

static void send(const PartPlayer *part, double time, int status, uint8_t data1, uint8_t data2)
{
    draft_add(part->draft, (MidiEvent){.time = tick_of(time),
                                       .track = part->track,
                                       .status = (uint8_t)(status | part->channel),
                                       .data1 = data1,
                                       .data2 = data2});
}

void part_begin(PartPlayer *part, Draft *draft, const Element *header, size_t index,
                const Report *report)
{
    const Element *instrument = xml_child(header, "midi-instrument");
    const int melodic = (int)(index % (MIDI_CHANNELS - 1));
    const int usual = xml_child(instrument, "midi-unpitched")
                          ? MIDI_DRUM_CHANNEL
                          : melodic + (melodic >= MIDI_DRUM_CHANNEL);
    *part = (PartPlayer){draft,          report, header, (uint16_t)(index + 1), .notation = {1, 0},
                         .dynamics = 100};
    part->channel = held_to(child_number(part, instrument, "midi-channel", usual + 1) - 1, 0, 15);
    const double program = child_number(part, instrument, "midi-program", 0);
    if (program >= 1) {
        send(part, 0, MIDI_PROGRAM, held_to(program - 1, 0, 127), 0);
    }
}

static double duration_of(PartPlayer *part, const Element *element)
{
    const double beats = child_number(part, element, "duration", 0) / part->notation.divisions;
    if (beats < 0 || part->now + beats > BEAT_LIMIT) {
        fail(part, element, "has a duration that is negative or far too long");
        return 0;
    }
    return beats;
}

static double written_pitch(PartPlayer *part, const Element *pitch, const char *step,
                            const char *octave)
{
    static const char scale[] = "C D EF G A B";
    const char *letter = xml_text(pitch, step);
    const char *found = strlen(letter) == 1 ? strchr(scale, *letter) : NULL;
    if (!found) {
        fail(part, pitch, "needs a step from A to G");
        return -1;
    }
    return (double)(found - scale) + child_number(part, pitch, "alter", 0) +
           12 * (child_number(part, pitch, octave, 4) + 1);
}

// Negative for a rest.
static double pitch_of(PartPlayer *part, const Element *note)
{
    const Element *pitch = xml_child(note, "pitch");
    const Element *unpitched = xml_child(note, "unpitched");
    const char *wanted = xml_attribute(xml_child(note, "instrument"), "id");
    if (pitch) {
        return written_pitch(part, pitch, "step", "octave") + part->notation.transposition;
    }
    XML_EACH (instrument, unpitched ? part->header : NULL, "midi-instrument") {
        const char *id = xml_attribute(instrument, "id");
        if (xml_child(instrument, "midi-unpitched") && (!wanted || (id && !strcmp(id, wanted)))) {
            return child_number(part, instrument, "midi-unpitched", 0) - 1;
        }
    }
    return xml_child(unpitched, "display-step")
               ? written_pitch(part, unpitched, "display-step", "display-octave")
               : -1;
}

static bool has_tie(const Element *note, const char *type)
{
    XML_EACH (tie, note, "tie") {
        const char *found = xml_attribute(tie, "type");
        if (found && strcmp(found, type) == 0) {
            return true;
        }
    }
    return false;
}

static void strike(PartPlayer *part, const Element *note, uint8_t key, double end)
{
    Draft *draft = part->draft;
    size_t off = part->tied[key];
    if (off && has_tie(note, "stop") && draft->items[off].event.time + 1 >= tick_of(part->onset)) {
        draft->items[off].event.time = tick_of(end);
    } else {
        const double dynamics =
            number_in(part, note, xml_attribute(note, "dynamics"), part->dynamics);
        send(part, part->onset, MIDI_NOTE_ON, key, held_to(FORTE * dynamics / 100, 1, 127));
        send(part, end, MIDI_NOTE_OFF, key, MIDI_RELEASE_VELOCITY);
        off = draft->failed ? 0 : draft->count - 1;
    }
    if (has_tie(note, "start") || has_tie(note, "stop")) {
        part->tied[key] = has_tie(note, "start") ? off : 0;
    }
}

static void play_note(PartPlayer *part, const Element *note)
{
    if (xml_child(note, "grace")) {
        part->graces++;
        return;
    }
    const double duration = duration_of(part, note);
    if (!xml_child(note, "chord")) {
        part->onset = part->now;
        part->now += duration;
    }
    const double pitch = pitch_of(part, note);
    const double end = part->onset + duration;
    if (pitch >= 0 && pitch <= 127 && !xml_child(note, "cue") &&
        tick_of(end) > tick_of(part->onset)) {
        strike(part, note, held_to(pitch, 0, 127), end);
    }
}

static void read_attributes(PartPlayer *part, const Element *attributes)
{
    const Element *transpose = xml_child(attributes, "transpose");
    const Element *time = xml_child(attributes, "time");
    const double divisions = child_number(part, attributes, "divisions", part->notation.divisions);
    if (divisions > 0) {
        part->notation.divisions = divisions;
    } else {
        fail(part, attributes, "needs divisions above 0");
    }
    if (transpose) {
        part->notation.transposition = child_number(part, transpose, "chromatic", 0) +
                                       12 * child_number(part, transpose, "octave-change", 0);
    }
    // A compound count, such as 3+2, has no place in a MIDI file, and the cuts do not need it.
    char *rest = NULL;
    const long beats = strtol(xml_text(time, "beats"), &rest, 10);
    const long unit = strtol(xml_text(time, "beat-type"), NULL, 10);
    for (uint8_t power = 0; part->track == 1 && !*rest && beats > 0 && beats < 256 && power < 8;
         power++) {
        if (unit == 1 << power) {
            draft_meta(part->draft, tick_of(part->now), META_METRE,
                       (uint8_t[]){(uint8_t)beats, power, 24, 8}, 4);
        }
    }
}

// In beats a minute; 0 if the mark gives none.
static double metronome_tempo(const Element *mark)
{
    static const char *const units[] = {"16th", "eighth", "quarter", "half", "whole"};
    const char *count = xml_text(mark, "per-minute");
    const double tempo = strtod(count + strcspn(count, "0123456789"), NULL);
    for (int i = 0; i < 5; i++) {
        if (strcmp(xml_text(mark, "beat-unit"), units[i]) == 0) {
            return tempo * (1 << i) / 4 * (xml_child(mark, "beat-unit-dot") ? 1.5 : 1);
        }
    }
    return 0;
}

static void play_pedal(const PartPlayer *part, const char *action)
{
    const bool change = strcmp(action, "change") == 0;
    if (change || strcmp(action, "stop") == 0 || strcmp(action, "no") == 0) {
        send(part, part->now, MIDI_CONTROL, CC_SUSTAIN, 0);
    }
    if (change || strcmp(action, "start") == 0 || strcmp(action, "yes") == 0) {
        send(part, part->now, MIDI_CONTROL, CC_SUSTAIN, 127);
    }
    // A <sound> may give the depth as a percentage.
    if (*action >= '0' && *action <= '9') {
        send(part, part->now, MIDI_CONTROL, CC_SUSTAIN,
             held_to(1.27 * strtod(action, NULL), 0, 127));
    }
}

// What a <sound> says goes before what is printed.
static void follow_direction(PartPlayer *part, const Element *direction)
{
    const Element *sound = sound_of(direction);
    const char *pedal = xml_attribute(sound, "damper-pedal");
    double tempo = number_in(part, sound, xml_attribute(sound, "tempo"), 0);
    XML_EACH (type, direction, "direction-type") {
        tempo = tempo > 0 ? tempo : metronome_tempo(xml_child(type, "metronome"));
        pedal = pedal ? pedal : xml_attribute(xml_child(type, "pedal"), "type");
    }
    if (tempo > 0) {
        const double beat = 60e6 / tempo + 0.5;
        const uint32_t value = beat > 0xFFFFFF ? 0xFFFFFF : beat < 1 ? 1 : (uint32_t)beat;
        uint8_t bytes[4];
        const MidiEvent event = midi_conductor_event(TYPE_TEMPO, value, bytes);
        draft_meta(part->draft, tick_of(part->now), META_TEMPO, event.bytes, event.size);
    }
    play_pedal(part, pedal ? pedal : "");
    part->dynamics = number_in(part, sound, xml_attribute(sound, "dynamics"), part->dynamics);
}

double part_play(PartPlayer *part, const Element *cell, double start)
{
    double end = part->now = part->onset = start;
    for (const Element *each = cell ? cell->first : NULL; each; each = each->next) {
        if (strcmp(each->name, "note") == 0) {
            play_note(part, each);
        } else if (strcmp(each->name, "forward") == 0) {
            part->now += duration_of(part, each);
        } else if (strcmp(each->name, "backup") == 0) {
            part->now -= duration_of(part, each);
            part->now = part->now < start ? start : part->now;
        } else if (strcmp(each->name, "attributes") == 0) {
            read_attributes(part, each);
        } else {
            follow_direction(part, each);
        }
        end = part->now > end ? part->now : end;
    }
    return end;
}
