#include "hosts/daw/project.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { VERSION = 1, WORD = 4, HEADER = 2 * WORD };
static const char magic[] = "TUDW";
static const char damaged[] = "the saved state is damaged";

const DawFile *daw_files_find(const DawFiles *files, const char *path)
{
    for (size_t i = 0; i < files->count; i++) {
        if (strcmp(daw_bytes_text(&files->items[i].path), path) == 0) {
            return &files->items[i];
        }
    }
    return NULL;
}

const DawFile *daw_files_add(DawFiles *files, const char *path, const void *content, size_t size)
{
    if (files->count == DAW_FILE_LIMIT || size > DAW_FILES_SIZE_LIMIT - files->size) {
        return NULL;
    }
    DawFile *items = realloc(files->items, (files->count + 1) * sizeof *items);
    if (!items) {
        return NULL;
    }
    files->items = items;
    DawFile *file = &items[files->count];
    *file = (DawFile){0};
    if (!daw_bytes_add(&file->path, path, strlen(path)) ||
        !daw_bytes_add(&file->content, content, size)) {
        daw_bytes_free(&file->path);
        return NULL;
    }
    files->count++;
    files->size += size;
    return file;
}

void daw_files_free(DawFiles *files)
{
    for (size_t i = 0; i < files->count; i++) {
        daw_bytes_free(&files->items[i].path);
        daw_bytes_free(&files->items[i].content);
    }
    free(files->items);
    *files = (DawFiles){0};
}

bool daw_timing_is_valid(DawTiming timing)
{
    return timing.millibpm >= 1000 && timing.millibpm <= 10000000 && timing.beats >= 1 &&
           timing.beats <= 255 && timing.unit >= 1 && timing.unit <= 128 &&
           (timing.unit & (timing.unit - 1)) == 0;
}

float daw_parameter_fit(size_t index, double value)
{
    const double within = value > 0 ? fmin(value, index == DAW_SCENE ? DAW_LAST_SCENE : 1) : 0;
    return (float)(index < DAW_SLIDERS ? within : round(within));
}

static void open_section(DawBytes *state, const char *tag, size_t size)
{
    daw_bytes_add(state, tag, WORD);
    daw_bytes_add_u32(state, (uint32_t)size);
}

static void add_section(DawBytes *state, const char *tag, const DawBytes *content)
{
    open_section(state, tag, content->size);
    daw_bytes_add(state, content->bytes, content->size);
}

static void add_float(DawBytes *state, float value)
{
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    daw_bytes_add_u32(state, bits);
}

bool daw_project_write(const DawProject *project, DawBytes *state)
{
    open_section(state, magic, VERSION);
    add_section(state, "TEXT", &project->text);
    if (!daw_bytes_equal(&project->draft, &project->text)) {
        add_section(state, "DRFT", &project->draft);
    }
    add_section(state, "PATH", &project->path);
    open_section(state, "TIME", 3 * sizeof(uint32_t));
    daw_bytes_add_u32(state, project->timing.millibpm);
    daw_bytes_add_u32(state, project->timing.beats);
    daw_bytes_add_u32(state, project->timing.unit);
    for (size_t i = 0; i < DAW_PARAMETERS; i++) {
        const DawBytes *name = i < DAW_SLIDERS ? &project->places[i] : &(DawBytes){0};
        open_section(state, "PARM", 3 * sizeof(uint32_t) + name->size);
        daw_bytes_add_u32(state, (uint32_t)i);
        add_float(state, project->values[i]);
        add_float(state, project->host_values[i]);
        daw_bytes_add(state, name->bytes, name->size);
    }
    for (size_t i = 0; i < project->files.count; i++) {
        const DawFile *file = &project->files.items[i];
        open_section(state, "FILE", file->path.size + 1 + file->content.size);
        daw_bytes_add(state, daw_bytes_text(&file->path), file->path.size + 1);
        daw_bytes_add(state, file->content.bytes, file->content.size);
    }
    add_section(state, "ENGN", &project->engine);
    return daw_bytes_add_u32(state, daw_hash(DAW_HASH_START, state->bytes, state->size));
}

static uint32_t word(const char *bytes, size_t index)
{
    const uint8_t *at = (const uint8_t *)bytes + index * WORD;
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static float read_value(size_t index, uint32_t bits)
{
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    return daw_parameter_fit(index, value);
}

static bool read_parameter(DawProject *project, const char *content, size_t size)
{
    const size_t fixed = 3 * sizeof(uint32_t);
    if (size < fixed) {
        return false;
    }
    const size_t index = word(content, 0);
    if (index < DAW_PARAMETERS) {
        project->values[index] = read_value(index, word(content, 1));
        project->host_values[index] = read_value(index, word(content, 2));
    }
    return index >= DAW_SLIDERS ||
           daw_bytes_set(&project->places[index], content + fixed, size - fixed);
}

static bool read_timing(DawProject *project, const char *content, size_t size)
{
    if (size < 3 * sizeof(uint32_t)) {
        return false;
    }
    project->timing =
        (DawTiming){word(content, 0), (uint16_t)word(content, 1), (uint16_t)word(content, 2)};
    return daw_timing_is_valid(project->timing);
}

static bool read_section(DawProject *project, const char *tag, const char *content, size_t size)
{
    if (memcmp(tag, "TEXT", WORD) == 0) {
        return size <= DAW_TEXT_LIMIT && daw_bytes_set(&project->text, content, size) &&
               daw_bytes_set(&project->draft, content, size);
    }
    if (memcmp(tag, "DRFT", WORD) == 0) {
        return size <= DAW_TEXT_LIMIT && daw_bytes_set(&project->draft, content, size);
    }
    if (memcmp(tag, "PATH", WORD) == 0) {
        return daw_bytes_set(&project->path, content, size);
    }
    if (memcmp(tag, "TIME", WORD) == 0) {
        return read_timing(project, content, size);
    }
    if (memcmp(tag, "PARM", WORD) == 0) {
        return read_parameter(project, content, size);
    }
    if (memcmp(tag, "FILE", WORD) == 0) {
        const size_t skip = strnlen(content, size) + 1;
        return skip <= size && daw_files_add(&project->files, content, content + skip, size - skip);
    }
    return memcmp(tag, "ENGN", WORD) != 0 || daw_bytes_set(&project->engine, content, size);
}

const char *daw_project_read(DawProject *project, const void *state, size_t size)
{
    const char *bytes = state;
    *project = (DawProject){.timing = DAW_USUAL_TIMING};
    if (size < HEADER + WORD || memcmp(bytes, magic, WORD) != 0) {
        return "the saved state is not Tuile's, or is damaged";
    }
    if (size > DAW_STATE_LIMIT) {
        return "the saved state is larger than the limit of 256 MiB";
    }
    const size_t end = size - WORD;
    size_t at = HEADER;
    bool whole = true;
    while (whole && end - at >= HEADER) {
        const size_t stated = word(bytes + at, 1);
        const size_t left = end - at - HEADER;
        const size_t taken = stated < left ? stated : left;
        whole = read_section(project, bytes + at, bytes + at + HEADER, taken) && taken == stated;
        at += HEADER + taken;
    }
    if (word(bytes + end, 0) != daw_hash(DAW_HASH_START, bytes, end)) {
        return damaged;
    }
    if (word(bytes, 1) > VERSION) {
        return "the state was saved by a later version of Tuile";
    }
    return whole && at == end && project->text.bytes ? NULL : damaged;
}

void daw_project_free(DawProject *project)
{
    daw_bytes_free(&project->text);
    daw_bytes_free(&project->draft);
    daw_bytes_free(&project->path);
    daw_bytes_free(&project->engine);
    daw_files_free(&project->files);
    for (size_t i = 0; i < DAW_SLIDERS; i++) {
        daw_bytes_free(&project->places[i]);
    }
}
