#include "tools/cli/live/console.h"

#include "base/system/system.h"
#include "base/text.h"
#include "tools/cli/live/screen.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { QUEUE_SIZE = 1 << 20, BEHIND = 2000, PATIENCE_MS = 1000, SOURCE_LIMIT = 1 << 16 };
enum { NEWS_KEPT = 32, MESSAGES_KEPT = 64 };

typedef enum { ENTRY_MESSAGE, ENTRY_LINE } EntryKind;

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
    bool has_screen;
    _Atomic(Panel *) next_panel;
    atomic_bool redraws;
    atomic_int passed_signal;

    // The rest is its thread's.
    Screen screen;
    Panel *panel;
    PanelLine news[NEWS_KEPT]; // The oldest first, like the next.
    size_t news_count;
    Entry *kept[MESSAGES_KEPT];
    size_t kept_count;
};

void console_describe(const Message *message, char *text, size_t room)
{
    static const char *const words[] = {"error", "warning", "hint"};
    *text = '\0';
    if (message->file) {
        append(text, room, "%s:%zu:%zu: ", message->file, message->line, message->column);
    }
    append(text, room, "%s: %s", words[message->severity], message->text);
}

static void print_entry(Entry *entry)
{
    if (entry->kind == ENTRY_MESSAGE) {
        terminal.say(terminal.context, &entry->message);
    } else {
        print_visibly(stderr, entry->message.text);
        fputc('\n', stderr);
    }
    free(entry);
}

static void keep_entry(Console *console, Entry *entry)
{
    static const int styles[] = {STYLE_RED, STYLE_YELLOW, STYLE_PLAIN};
    if (console->news_count == NEWS_KEPT) {
        memmove(console->news, console->news + 1, --console->news_count * sizeof(PanelLine));
    }
    PanelLine *line = &console->news[console->news_count++];
    if (entry->kind == ENTRY_LINE) {
        *line = (PanelLine){.style = STYLE_PLAIN};
        append(line->text, sizeof line->text, "%s", entry->message.text);
        free(entry);
        return;
    }
    // An error is no news: that of a reload has its own place, and any other ends the run.
    console->news_count -= entry->message.severity == SEVERITY_ERROR;
    console_describe(&entry->message, line->text, sizeof line->text);
    line->style = styles[entry->message.severity];
    if (console->kept_count == MESSAGES_KEPT) {
        free(console->kept[0]);
        memmove(console->kept, console->kept + 1, --console->kept_count * sizeof(Entry *));
    }
    console->kept[console->kept_count++] = entry;
}

static void leave_screen(Console *console)
{
    screen_give_back(&console->screen);
    for (size_t i = 0; i < console->kept_count; i++) {
        print_entry(console->kept[i]);
    }
    console->kept_count = 0;
}

static void draw(Console *console)
{
    if (atomic_exchange(&console->redraws, false)) {
        screen_forget(&console->screen);
    }
    Canvas *canvas = console->panel ? screen_canvas(&console->screen) : NULL;
    if (canvas) {
        panel_draw(console->panel, console->news, console->news_count, canvas);
        screen_show(&console->screen);
    }
}

// After SIGTSTP it returns when the job goes on.
static void pass_signal(Console *console, int number)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    leave_screen(console);
    raise(number);
    pthread_sigmask(SIG_UNBLOCK, &set, NULL);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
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

static void show_waiting(Console *console)
{
    const int number = atomic_exchange(&console->passed_signal, 0);
    if (number) {
        pass_signal(console, number);
    }
    Panel *panel = atomic_exchange(&console->next_panel, NULL);
    if (panel) {
        free(console->panel);
        console->panel = panel;
    }
    const bool on_screen = console->has_screen && screen_take(&console->screen);
    for (Entry *next = NULL, *entry = take_entries(console); entry; entry = next) {
        const size_t size = entry->size;
        next = entry->next;
        if (on_screen) {
            keep_entry(console, entry);
        } else {
            print_entry(entry);
        }
        console->waiting_bytes -= size;
        console->waiting--;
    }
    if (on_screen) {
        draw(console);
    }
    fflush(stderr);
}

static void *run(void *argument)
{
    Console *console = argument;
    for (bool last = false; !last;) {
        wakeup_wait(&console->work, -1);
        last = console->closing;
        show_waiting(console);
    }
    leave_screen(console);
    screen_free(&console->screen);
    free(console->panel);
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

Console *console_open(bool has_screen)
{
    Console *console = calloc(1, sizeof *console);
    if (!console) {
        return NULL;
    }
    console->has_screen = has_screen;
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
        screen_restore_echo(&console->screen);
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

// Only the newest is shown.
void console_panel(Console *console, const Panel *panel)
{
    Panel *copy = malloc(sizeof *copy);
    if (copy) {
        *copy = *panel;
        free(atomic_exchange(&console->next_panel, copy));
        wakeup_send(&console->work);
    }
}

void console_signal(Console *console, int number)
{
    if (number == SIGWINCH || number == SIGCONT) {
        console->redraws = true;
    } else {
        console->passed_signal = number;
    }
    wakeup_send(&console->work);
}

bool console_is_behind(const Console *console)
{
    return console->waiting >= BEHIND;
}
