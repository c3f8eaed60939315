#include "score/import/part.h"

#include "midi/text/vocabulary.h"
#include "score/import/bars.h"
#include "score/import/drums.h"
#include "score/import/musicxml.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FORTE = 90, BEAT_LIMIT = 10000000, NUMBER_LIMIT = 1000000000 };

#define SHORT_GRACE 0.125 // Beats: a thirty-second note.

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

static void name_track(const PartPlayer *part)
{
    char numbered[16];
    snprintf(numbered, sizeof numbered, "Part %d", part->track);
    const char *name = xml_text(part->header, "part-name");
    name = *name ? name : xml_text(xml_child(part->header, "score-instrument"), "instrument-name");
    name = *name ? name : numbered;
    draft_meta(part->draft, part->track, 0, META_TRACK_NAME, name, strlen(name));
}

void part_begin(PartPlayer *part, Draft *draft, const Element *header, size_t index, bool unpitched,
                const Report *report)
{
    const Element *instrument = xml_child(header, "midi-instrument");
    const int melodic = (int)(index % (MIDI_CHANNELS - 1));
    const int usual = unpitched || xml_child(instrument, "midi-unpitched")
                          ? MIDI_DRUM_CHANNEL
                          : melodic + (melodic >= MIDI_DRUM_CHANNEL);
    *part = (PartPlayer){
        draft,          report, header, (uint16_t)(index + 1), .notation = {.divisions = 1},
        .dynamics = 100};
    part->channel = held_to(child_number(part, instrument, "midi-channel", usual + 1) - 1, 0, 15);
    name_track(part);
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
    const double shown = xml_child(unpitched, "display-step")
                             ? written_pitch(part, unpitched, "display-step", "display-octave")
                             : -1;
    return unpitched && part->channel == MIDI_DRUM_CHANNEL
               ? unmapped_drum(part->header, wanted, shown)
               : shown;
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

// Of a note's <type> or a <beat-unit>; 0 if it is neither.
static double beats_of(const char *type)
{
    static const char *const types[] = {"64th",    "32nd", "16th", "eighth",
                                        "quarter", "half", "whole"};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (strcmp(type, types[i]) == 0) {
            return (double)(1 << i) / 16;
        }
    }
    return 0;
}

// A negative number, which an old MuseScore wrote, is no level at all.
static double dynamics_of(PartPlayer *part, const Element *element)
{
    const double level = number_in(part, element, xml_attribute(element, "dynamics"), -1);
    return level < 0 ? part->dynamics : level;
}

static void strike(PartPlayer *part, const Element *note, double start, double end)
{
    const double pitch = pitch_of(part, note);
    if (pitch < 0 || pitch > 127 || xml_child(note, "cue") || tick_of(end) <= tick_of(start)) {
        return;
    }
    const uint8_t key = held_to(pitch, 0, 127);
    Draft *draft = part->draft;
    size_t off = part->tied[key];
    if (off && has_tie(note, "stop") && draft->items[off].event.time + 1 >= tick_of(part->onset)) {
        draft->items[off].event.time = tick_of(end);
    } else {
        const double dynamics = dynamics_of(part, note);
        send(part, start, MIDI_NOTE_ON, key, held_to(FORTE * dynamics / 100, 1, 127));
        send(part, end, MIDI_NOTE_OFF, key, MIDI_RELEASE_VELOCITY);
        off = draft->failed ? 0 : draft->count - 1;
    }
    if (has_tie(note, "start") || has_tie(note, "stop")) {
        part->tied[key] = has_tie(note, "start") ? off : 0;
    }
}

static bool is_grace(const Element *element)
{
    return strcmp(element->name, "note") == 0 && xml_child(element, "grace");
}

// The grace notes that wait before `stop`, with each chord as one.
static int count_graces(const PartPlayer *part, const Element *stop)
{
    int count = 1;
    for (const Element *each = part->graces->next; each != stop; each = each->next) {
        count += is_grace(each) && !xml_child(each, "chord");
    }
    return count;
}

// How much of a note of `duration` its grace notes take.
static double grace_span(PartPlayer *part, const Element *stop, double duration, const char *steal)
{
    const Element *grace = xml_child(part->graces, "grace");
    const double percent = number_in(part, grace, xml_attribute(grace, steal), 0);
    if (percent > 0 && percent < 100) {
        return duration * percent / 100;
    }
    const int count = count_graces(part, stop);
    const char *slash = xml_attribute(grace, "slash");
    const double written = beats_of(xml_text(part->graces, "type"));
    const bool leans = count == 1 && written > 0 && !(slash && strcmp(slash, "yes") == 0);
    const double span = leans ? written : count * SHORT_GRACE;
    return duration > 0 && span > duration / 2 ? duration / 2 : span;
}

static void strike_graces(PartPlayer *part, const Element *stop, double start, double span)
{
    const double step = span / count_graces(part, stop);
    int index = -1;
    for (const Element *each = part->graces; each != stop; each = each->next) {
        if (is_grace(each)) {
            index += index < 0 || !xml_child(each, "chord");
            strike(part, each, start + index * step, start + (index + 1) * step);
        }
    }
    part->graces = NULL;
}

// Grace notes with no note after them, as at the end of a trill, shorten the one before.
static void play_graces_after(PartPlayer *part, const Element *stop)
{
    if (!part->graces) {
        return;
    }
    const double room = part->now - part->onset - part->delay;
    const double span = grace_span(part, stop, room > 0 ? room : 0, "steal-time-previous");
    const double start = room > 0 ? part->now - span : part->now;
    for (size_t i = part->chord; room > 0 && i < part->draft->count; i++) {
        MidiEvent *event = &part->draft->items[i].event;
        if (midi_is_note_off(event) && event->time > tick_of(start) &&
            tick_of(start) > tick_of(part->onset + part->delay)) {
            event->time = tick_of(start);
        }
    }
    part->chord = part->draft->count;
    strike_graces(part, stop, start, span);
}

static void play_note(PartPlayer *part, const Element *note)
{
    if (is_grace(note)) {
        part->graces = part->graces ? part->graces : note;
        return;
    }
    const double duration = duration_of(part, note);
    if (!xml_child(note, "chord")) {
        if (part->now > part->onset &&
            xml_attribute(xml_child(part->graces, "grace"), "steal-time-previous")) {
            play_graces_after(part, note);
        }
        part->onset = part->now;
        part->now += duration;
        part->delay = 0;
        if (part->graces) {
            part->delay = grace_span(part, note, duration, "steal-time-following");
            strike_graces(part, note, part->onset, part->delay);
        }
        part->chord = part->draft->count;
    }
    strike(part, note, part->onset + part->delay, part->onset + duration);
}

// A count such as 3+2 is summed. 0 for what a MIDI file cannot hold, and for free time.
static uint32_t read_metre(const Element *time)
{
    long count = 0;
    for (const char *at = xml_text(time, "beats"); count <= UINT8_MAX && *at;) {
        char *end = NULL;
        const long term = strtol(at, &end, 10);
        if (term < 1 || term > UINT8_MAX) {
            return 0;
        }
        count += term;
        at = end + strspn(end, " +");
    }
    const long unit = strtol(xml_text(time, "beat-type"), NULL, 10);
    for (int power = 0; count > 0 && count <= UINT8_MAX && power <= METRE_POWER_LIMIT; power++) {
        if (unit == 1 << power) {
            return metre_of(count, power);
        }
    }
    return 0;
}

static void read_key(Notation *notation, const Element *key)
{
    const char *fifths = xml_text(key, "fifths");
    const char *mode = xml_text(key, "mode");
    const long sharps = strtol(fifths, NULL, 10);
    const bool minor = strcmp(mode, "minor") == 0 || strcmp(mode, "aeolian") == 0;
    notation->has_key =
        *fifths && sharps >= -MOST_SHARPS && sharps <= MOST_SHARPS && strcmp(mode, "none") != 0;
    notation->key = (uint32_t)(uint8_t)sharps << 8 | minor;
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
    if (time) {
        part->notation.metre = read_metre(time);
    }
    if (xml_child(attributes, "key")) {
        read_key(&part->notation, xml_child(attributes, "key"));
    }
}

// In beats a minute; 0 if the mark gives none.
static double metronome_tempo(const Element *mark)
{
    const char *count = xml_text(mark, "per-minute");
    const double tempo = strtod(count + strcspn(count, "0123456789"), NULL);
    return tempo * beats_of(xml_text(mark, "beat-unit")) *
           (xml_child(mark, "beat-unit-dot") ? 1.5 : 1);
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
        draft_conductor(part->draft, tick_of(part->now), TYPE_TEMPO, value);
    }
    play_pedal(part, pedal ? pedal : "");
    part->dynamics = dynamics_of(part, sound);
}

double part_play(PartPlayer *part, const Element *cell, double start)
{
    double end = part->now = part->onset = start;
    part->delay = 0;
    part->chord = part->draft->count;
    for (const Element *each = cell ? cell->first : NULL; each; each = each->next) {
        if (strcmp(each->name, "note") == 0) {
            play_note(part, each);
        } else if (strcmp(each->name, "forward") == 0) {
            play_graces_after(part, each);
            part->now += duration_of(part, each);
        } else if (strcmp(each->name, "backup") == 0) {
            play_graces_after(part, each);
            part->now -= duration_of(part, each);
            part->now = part->now < start ? start : part->now;
            part->onset = part->now;
            part->chord = part->draft->count;
        } else if (strcmp(each->name, "attributes") == 0) {
            read_attributes(part, each);
        } else {
            follow_direction(part, each);
        }
        end = part->now > end ? part->now : end;
    }
    play_graces_after(part, NULL);
    return end;
}
