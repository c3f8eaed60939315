#include "tools/cli/live/console.h"

#include "base/system/system.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { QUEUE_SIZE = 1 << 20, BEHIND = 2000, PATIENCE_MS = 1000, SOURCE_LIMIT = 1 << 16 };

typedef enum { ENTRY_MESSAGE, ENTRY_LINE, ENTRY_STATUS } EntryKind;

// Each is allocated, so that an idle console holds no memory.
typedef struct Entry {
    struct Entry *next;
    size_t size;
    EntryKind kind;
    Message message; // It points into `chars`.
    char chars[];
} Entry;

struct Console {
    _Atomic(Entry *) newest; // Of those that its thread has not taken.
    Wakeup work;
    Wakeup done;
    pthread_t thread;
    atomic_size_t waiting;
    atomic_size_t waiting_bytes;
    atomic_bool closing;
    atomic_bool closed;
    bool pins_status;
    char status[CONSOLE_LINE_SIZE];
};

static void print_entry(Console *console, const Entry *entry)
{
    if (entry->kind == ENTRY_MESSAGE) {
        terminal.say(terminal.context, &entry->message);
    } else if (entry->kind == ENTRY_STATUS && console->pins_status) {
        snprintf(console->status, sizeof console->status, "%s", entry->message.text);
    } else {
        print_visibly(stderr, entry->message.text);
        fputc('\n', stderr);
    }
}

// Returns the oldest.
static Entry *take_entries(Console *console)
{
    Entry *oldest = NULL;
    for (Entry *entry = atomic_exchange(&console->newest, NULL); entry;) {
        Entry *older = entry->next;
        entry->next = oldest;
        oldest = entry;
        entry = older;
    }
    return oldest;
}

static void print_waiting(Console *console)
{
    if (*console->status) {
        fputs("\r\033[K", stderr);
    }
    for (Entry *next = NULL, *entry = take_entries(console); entry; entry = next) {
        print_entry(console, entry);
        console->waiting_bytes -= entry->size;
        console->waiting--;
        next = entry->next;
        free(entry);
    }
    // With wrapping off, a narrow terminal cuts the line short and it can still be erased.
    if (*console->status) {
        fputs("\033[?7l", stderr);
        print_visibly(stderr, console->status);
        fputs("\033[?7h", stderr);
    }
    fflush(stderr);
}

static void *run(void *argument)
{
    Console *console = argument;
    for (bool last = false; !last;) {
        wakeup_wait(&console->work, -1);
        last = console->closing;
        print_waiting(console);
    }
    if (*console->status) {
        fputc('\n', stderr);
    }
    console->closed = true;
    wakeup_send(&console->done);
    return NULL;
}

static void console_free(Console *console)
{
    wakeup_close(&console->work);
    wakeup_close(&console->done);
    free(console);
}

Console *console_open(void)
{
    Console *console = calloc(1, sizeof *console);
    if (!console) {
        return NULL;
    }
    const char *kind = getenv("TERM");
    console->pins_status = isatty(STDERR_FILENO) && kind && strcmp(kind, "dumb") != 0;
    if (!wakeup_open(&console->work) || !wakeup_open(&console->done) ||
        !system_start_thread(&console->thread, run, console, false)) {
        console_free(console);
        return NULL;
    }
    return console;
}

bool console_close(Console *console)
{
    console->closing = true;
    wakeup_send(&console->work);
    for (size_t before = SIZE_MAX; !console->closed && console->waiting < before;) {
        before = console->waiting;
        wakeup_wait(&console->done, PATIENCE_MS);
    }
    if (!console->closed) {
        return false;
    }
    pthread_join(console->thread, NULL);
    console_free(console);
    return true;
}

static void post(Console *console, EntryKind kind, const Message *message)
{
    const bool placed = message->file && message->source_size <= SOURCE_LIMIT;
    const size_t text = strlen(message->text) + 1;
    const size_t file = placed ? strlen(message->file) + 1 : 0;
    const size_t size = sizeof(Entry) + text + file + (placed ? message->source_size : 0);
    Entry *entry = console->waiting_bytes + size <= QUEUE_SIZE ? malloc(size) : NULL;
    if (!entry) {
        return;
    }
    *entry = (Entry){console->newest, size, kind, *message};
    entry->message.text = memcpy(entry->chars, message->text, text);
    entry->message.file = placed ? memcpy(entry->chars + text, message->file, file) : NULL;
    if (placed) {
        entry->message.source =
            memcpy(entry->chars + text + file, message->source, message->source_size);
    }
    console->waiting++;
    console->waiting_bytes += size;
    while (!atomic_compare_exchange_weak(&console->newest, &entry->next, entry)) {
    }
    wakeup_send(&console->work);
}

void console_say(Console *console, const Message *message)
{
    post(console, ENTRY_MESSAGE, message);
}

void console_line(Console *console, const char *text)
{
    post(console, ENTRY_LINE, &(Message){.text = text});
}

void console_status(Console *console, const char *text)
{
    post(console, ENTRY_STATUS, &(Message){.text = text});
}

bool console_is_behind(const Console *console)
{
    return console->waiting >= BEHIND;
}
