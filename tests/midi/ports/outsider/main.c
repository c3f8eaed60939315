// The options, the script and the log.
#include "tests/midi/ports/outsider/outsider.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TAPE_LINES = 1 << 23, TAPE_BYTES = 1 << 25, PROBE_GAP_NS = 2100000 };

void give_up(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("outsider: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    _Exit(1);
}

static Tape new_tape(void)
{
    const Tape tape = {.lines = malloc(TAPE_LINES * sizeof(ScriptLine)),
                       .bytes = malloc(TAPE_BYTES)};
    if (!tape.lines || !tape.bytes) {
        give_up("out of memory");
    }
    return tape;
}

static uint8_t *add_line(Tape *tape, int64_t time, size_t plug, size_t size)
{
    if (tape->count == TAPE_LINES || size > TAPE_BYTES - tape->size) {
        give_up("too many messages");
    }
    uint8_t *bytes = tape->bytes + tape->size;
    tape->lines[tape->count++] = (ScriptLine){time, plug, bytes, size};
    tape->size += size;
    return bytes;
}

void note_played(Outsider *outsider, int64_t time)
{
    const ScriptLine *line = &outsider->script.lines[outsider->played++];
    memcpy(add_line(&outsider->log, time, line->plug, line->size), line->bytes, line->size);
    outsider->last_activity = time;
}

// A SysEx counts when it ends, and any other message when it begins.
void note_heard(Outsider *outsider, int64_t time, size_t plug, const uint8_t *bytes, size_t size)
{
    if (outsider->probes > 0 && (bytes[0] & 0xE0) != 0x80) {
        return;
    }
    memcpy(add_line(&outsider->log, time, plug, size), bytes, size);
    for (size_t i = 0; i < size; i++) {
        outsider->heard += bytes[i] >= 0x80 && bytes[i] != 0xF0;
    }
    outsider->last_activity = time;
}

static size_t find_player(const Outsider *outsider, const char *name)
{
    for (size_t i = 0; i < outsider->plug_count; i++) {
        if (outsider->plugs[i].plays && (!name || strcmp(outsider->plugs[i].name, name) == 0)) {
            return i;
        }
    }
    give_up("no --play %s", name ? name : "PORT");
}

static void read_script(Outsider *outsider, const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file) {
        give_up("cannot read %s", path);
    }
    char *text = NULL;
    for (size_t capacity = 0; getline(&text, &capacity, file) > 0;) {
        const char *time = strtok(text, " \n");
        const char *port = strtok(NULL, " \n");
        const char *hex = strtok(NULL, " \n");
        if (!time || !port || !hex || strlen(hex) % 2 != 0) {
            give_up("%s:%zu: expected MICROSECONDS PORT HEXBYTES", path,
                    outsider->script.count + 1);
        }
        uint8_t *bytes = add_line(&outsider->script, strtoll(time, NULL, 10) * 1000,
                                  find_player(outsider, port), strlen(hex) / 2);
        for (; *hex; hex += 2) {
            *bytes++ = (uint8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
        }
    }
    free(text);
    fclose(file);
}

static void write_probes(Outsider *outsider, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const uint8_t note[] = {i % 2 ? 0x80 : 0x90, 60, 64};
        memcpy(add_line(&outsider->script, (int64_t)(i + 1) * PROBE_GAP_NS,
                        find_player(outsider, NULL), sizeof note),
               note, sizeof note);
    }
    outsider->wanted = count;
}

static int compare_times(const void *a, const void *b)
{
    const int64_t *x = a;
    const int64_t *y = b;
    return (*x > *y) - (*x < *y);
}

static void print_latency(const Outsider *outsider, size_t count)
{
    int64_t *delays = calloc(count, sizeof *delays);
    if (!delays || outsider->log.count != 2 * count) {
        give_up("%zu notes of %zu came back", (size_t)outsider->heard, count);
    }
    size_t next[2] = {0, 0};
    for (size_t i = 0; i < outsider->log.count; i++) {
        const ScriptLine *line = &outsider->log.lines[i];
        const bool played = outsider->plugs[line->plug].plays;
        delays[next[played]++ % count] += played ? -line->time : line->time;
    }
    qsort(delays, count, sizeof *delays, compare_times);
    const int64_t median = delays[count / 2];
    const int64_t high = delays[count * 99 / 100];
    printf("%.1f %.1f\n", (double)median / 1000, (double)high / 1000);
    free(delays);
}

static void print_log(const Outsider *outsider, size_t plug)
{
    bool begun = false;
    for (size_t i = 0; i < outsider->log.count; i++) {
        const ScriptLine *line = &outsider->log.lines[i];
        for (size_t at = 0; line->plug == plug && at < line->size; at++) {
            const uint8_t byte = line->bytes[at];
            if (!begun || (byte >= 0x80 && byte != 0xF7)) {
                printf("%s%lld %s ", begun ? "\n" : "", (long long)(line->time / 1000),
                       outsider->plugs[plug].name);
            }
            putchar("0123456789ABCDEF"[byte >> 4]);
            putchar("0123456789ABCDEF"[byte & 15]);
            begun = true;
        }
    }
    fputs(begun ? "\n" : "", stdout);
}

static void add_plug(Outsider *outsider, char *text, bool plays)
{
    char *equals = strchr(text, '=');
    if (equals) {
        *equals = '\0';
    }
    if (outsider->plug_count == MOST_PLUGS) {
        give_up("too many ports");
    }
    outsider->plugs[outsider->plug_count++] = (Plug){text, equals ? equals + 1 : NULL, plays};
}

static void take_option(Outsider *outsider, const char *option, char *value)
{
    if (strcmp(option, "--name") == 0) {
        outsider->name = value;
    } else if (strcmp(option, "--play") == 0 || strcmp(option, "--record") == 0) {
        add_plug(outsider, value, option[2] == 'p');
    } else if (strcmp(option, "--ready") == 0) {
        outsider->ready = value;
    } else if (strcmp(option, "--tally") == 0) {
        outsider->tally = value;
    } else if (strcmp(option, "--go") == 0) {
        outsider->go = value;
    } else if (strcmp(option, "--priority") == 0) {
        outsider->priority = (int)strtol(value, NULL, 10);
    } else if (strcmp(option, "--speed") == 0) {
        outsider->speed = strtoll(value, NULL, 10);
    } else if (strcmp(option, "--count") == 0) {
        outsider->wanted = strtoul(value, NULL, 10);
    } else if (strcmp(option, "--linger") == 0) {
        outsider->linger = strtoll(value, NULL, 10) * 1000000;
    } else if (strcmp(option, "--latency") == 0) {
        outsider->probes = strtoul(value, NULL, 10);
    } else {
        give_up("no option %s", option);
    }
}

static void run(Outsider *outsider, const char *system)
{
    if (strcmp(system, "alsa") == 0) {
        run_alsa(outsider);
    } else if (strcmp(system, "jack") == 0) {
        run_jack(outsider);
    } else if (strcmp(system, "raw") == 0) {
        run_raw(outsider);
    } else {
        give_up("usage: outsider alsa|jack|raw [OPTION]... [SCRIPT]");
    }
}

int main(int argc, char **argv)
{
    Outsider outsider = {.name = "outsider",
                         .script = new_tape(),
                         .log = new_tape(),
                         .linger = 500000000,
                         .priority = 30};
    int at = 2;
    for (; at + 1 < argc; at += 2) {
        take_option(&outsider, argv[at], argv[at + 1]);
    }
    if (at < argc) {
        read_script(&outsider, argv[at]);
    } else if (outsider.probes > 0) {
        write_probes(&outsider, outsider.probes);
    }
    run(&outsider, argc > 1 ? argv[1] : "");
    if (outsider.probes > 0) {
        print_latency(&outsider, outsider.probes);
    }
    for (size_t plug = 0; outsider.probes == 0 && plug < outsider.plug_count; plug++) {
        print_log(&outsider, plug);
    }
    fflush(stdout);
    if (outsider.heard < outsider.wanted) {
        give_up("heard %zu messages of %zu", (size_t)outsider.heard, outsider.wanted);
    }
    _Exit(0);
}
