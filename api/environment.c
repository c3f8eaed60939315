// What the embedder supplies: memory, files, plugins and listeners.
#include "api/state.h"

#include <stdlib.h>
#include <string.h>

void api_restore_memory(const Allocator *const *outer)
{
    memory_use(*outer);
}

void *api_allocate(Allocator allocator, size_t size)
{
    void *block = allocator.allocate ? allocator.allocate(allocator.context, size) : malloc(size);
    return block ? memset(block, 0, size) : NULL;
}

void api_release(Allocator allocator, void *block, size_t size)
{
    if (allocator.allocate) {
        allocator.release(allocator.context, block, size);
    } else {
        free(block);
    }
}

static void notify(void *context, const Message *message)
{
    const Notifier *notifier = context;
    const TuileNotice notice = {(TuileSeverity)message->severity,
                                message->text,
                                message->file,
                                message->line,
                                message->column,
                                message->source,
                                message->source_size};
    if (notifier->listener) {
        notifier->listener(notifier->context, &notice);
    }
}

const Report *api_notifier(Notifier *notifier, TuileListener listener, void *context)
{
    *notifier = (Notifier){{notify, notifier}, listener, context};
    return &notifier->report;
}

static size_t shared_size(const void *theirs, size_t ours)
{
    const size_t size = *(const size_t *)theirs;
    return size < ours ? size : ours;
}

void api_read_sized(void *ours, size_t size, const void *theirs)
{
    memset(ours, 0, size);
    if (theirs) {
        memcpy(ours, theirs, shared_size(theirs, size));
    }
}

void api_write_sized(void *theirs, const void *ours, size_t size)
{
    size = shared_size(theirs, size);
    if (size > sizeof size) {
        memcpy((char *)theirs + sizeof size, (const char *)ours + sizeof size, size - sizeof size);
    }
}

static bool read_supplied(const Files *files, Arena *arena, const char *path, size_t limit,
                          Bytes *content, Place place, const Report *report)
{
    const Tuile *tuile = (const void *)((const char *)files - offsetof(Tuile, files));
    const char *tidy = path_tidy(arena, path);
    const void *bytes = NULL;
    size_t size = 0;
    if (!tidy) {
        return report_no_memory(report);
    }
    if (!tuile->environment.read(tuile->environment.context, tidy, &bytes, &size)) {
        return tuile->disk
                   ? files_read(tuile->disk, arena, path, limit, content, place, report)
                   : report_error(report, place, "cannot read %s: there is no such file", path);
    }
    if (size > limit) {
        return report_error(report, place, "%s is larger than the limit of %zu MiB", path,
                            limit >> 20);
    }
    *content = (Bytes){(const uint8_t *)arena_string(arena, bytes, size), size};
    return content->bytes || report_no_memory(report);
}

bool api_open_environment(Tuile *tuile)
{
    const TuileEnvironment *environment = &tuile->environment;
    api_open_system(tuile);
    tuile->files = (Files){.read = read_supplied};
    tuile->options.files = environment->read ? &tuile->files : tuile->disk;
    bool added = true;
    for (size_t i = 0; added && environment->plugins && environment->plugins[i]; i++) {
        added = registry_add(&tuile->plugins, environment->plugins[i],
                             (PluginLibrary){.path = "that the host supplies"}, &tuile->report);
    }
    return added;
}
