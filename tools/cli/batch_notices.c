#include "tools/cli/batch_notices.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_SIZE = JOB_PATH_SIZE + REPORT_TEXT_SIZE + 64 };

static bool is_in_program(const Message *message, const char *input)
{
    return message->file && strcmp(message->file, input) != 0;
}

// So that "1 note was" and "2 notes were" are one kind.
static size_t without_number(const char *word, size_t size)
{
    static const char *const words[] = {"is", "are", "was",  "were", "has",  "have",
                                        "it", "its", "they", "them", "their"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (strlen(words[i]) == size && strncmp(word, words[i], size) == 0) {
            return 0;
        }
    }
    return size - (word[size - 1] == 's');
}

// Of its place in the program and its words, but not the file's name, numbers or what is quoted.
static uint64_t key_of(const Message *message, const char *input)
{
    uint64_t key = is_in_program(message, input) ? message->line << 16 ^ message->column : 0;
    const char *name = strstr(message->text, input);
    for (const char *at = message->text; *at;) {
        const char *quote = *at == '"' ? strchr(at + 1, '"') : NULL;
        size_t size = 0;
        while (isalpha((unsigned char)at[size])) {
            size++;
        }
        for (size_t i = 0, kept = size && at != name ? without_number(at, size) : 0; i < kept;
             i++) {
            key = (key + (uint8_t)at[i]) * 0x9E3779B97F4A7C15U;
        }
        at += at == name ? strlen(input) : quote ? (size_t)(quote + 1 - at) : size ? size : 1;
    }
    return key + (uint64_t)message->severity;
}

static bool remember(NoticeKind *kind, const Message *message, JobId job)
{
    const char *file = message->file ? message->file : "";
    const size_t source_size = message->file ? message->source_size : 0;
    char *text = malloc(strlen(message->text) + strlen(file) + source_size + 2);
    if (!text) {
        return false;
    }
    char *file_copy = stpcpy(text, message->text) + 1;
    char *source = stpcpy(file_copy, file) + 1;
    free(kind->strings);
    kind->strings = text;
    kind->job = job;
    kind->message = *message;
    kind->message.text = text;
    kind->message.file = message->file ? file_copy : NULL;
    kind->message.source = source_size ? memcpy(source, message->source, source_size) : "";
    return true;
}

static bool keep(JobNotices *own, uint64_t key, const Message *message)
{
    Notices *notices = own->notices;
    size_t i = 0;
    while (i < notices->count && notices->kinds[i].key != key) {
        i++;
    }
    if (i == NOTICE_KINDS) {
        return false;
    }
    NoticeKind *kind = &notices->kinds[i];
    if ((i == notices->count || own->job->id < kind->job) &&
        !remember(kind, message, own->job->id)) {
        return false;
    }
    notices->count += i == notices->count;
    kind->key = key;
    kind->files += !own->counted[i];
    own->counted[i] = true;
    return true;
}

void notices_take(void *context, const Message *message)
{
    JobNotices *own = context;
    const char *input = job_input(own->job);
    char text[TEXT_SIZE];
    Message named = *message;
    if (!strstr(message->text, input)) {
        snprintf(text, sizeof text, "%.*s: %.*s", JOB_PATH_SIZE, input, REPORT_TEXT_SIZE,
                 message->text);
        named.text = text;
    }
    const bool urgent = message->severity == SEVERITY_ERROR && !is_in_program(message, input);
    const uint64_t key = key_of(message, input);
    pthread_mutex_lock(&own->notices->lock);
    if (urgent || !keep(own, key, &named)) {
        clear_progress(&own->notices->meter);
        terminal.say(terminal.context, &named);
    }
    pthread_mutex_unlock(&own->notices->lock);
}

// In the order of the list, whichever thread came first.
static NoticeKind *earliest(Notices *notices)
{
    NoticeKind *best = NULL;
    for (NoticeKind *kind = notices->kinds; kind < notices->kinds + notices->count; kind++) {
        best = kind->strings && (!best || kind->job < best->job) ? kind : best;
    }
    return best;
}

void notices_finish(Notices *notices)
{
    clear_progress(&notices->meter);
    for (NoticeKind *kind; (kind = earliest(notices));) {
        char text[TEXT_SIZE];
        Message message = kind->message;
        if (kind->files > 1) {
            snprintf(text, sizeof text, "%s (and likewise in %zu more file%s)", message.text,
                     kind->files - 1, kind->files > 2 ? "s" : "");
            message.text = text;
        }
        terminal.say(terminal.context, &message);
        free(kind->strings);
        kind->strings = NULL;
    }
}
