// What a host's project keeps of the effect, and the bytes that it is kept as.
//
//     state   = "TUDW" version section* checksum
//     section = tag size content
//
// A tag is four letters, and a number is 32 bits with its low byte first. A reader passes over a
// tag that it does not know, so the version changes only if older readers must refuse the state.
#ifndef TUILE_HOSTS_DAW_PROJECT_H
#define TUILE_HOSTS_DAW_PROJECT_H

#include "hosts/daw/bytes.h"

// The host's parameters. A slider goes from 0 to 1, the scene counts from 0, and bypass is 0 or 1.
enum { DAW_SLIDERS = 16, DAW_SCENE = DAW_SLIDERS, DAW_BYPASS, DAW_PARAMETERS };

enum {
    DAW_LAST_SCENE = 127,
    DAW_FILE_LIMIT = 4096,
    DAW_TEXT_LIMIT = 16 << 20,
    DAW_FILES_SIZE_LIMIT = 64 << 20,
    DAW_STATE_LIMIT = 256 << 20,
};

typedef struct {
    DawBytes path; // As the program's name leads to it.
    DawBytes content;
} DawFile;

typedef struct {
    DawFile *items;
    size_t count;
    size_t size; // Of their contents together.
} DawFiles;

// What a program is compiled for. It fits in one atomic.
typedef struct {
    uint32_t millibpm;
    uint16_t beats; // The metre's two numbers.
    uint16_t unit;
} DawTiming;

#define DAW_USUAL_TIMING ((DawTiming){120000, 4, 4})

typedef struct {
    DawBytes text;  // The program that plays,
    DawBytes draft; // and what the editor holds.
    DawBytes path;  // Of the file that it came from. Only the user may have that read.
    DawFiles files;
    DawBytes places[DAW_SLIDERS]; // The name of the slider that each parameter has, or had last.
    float values[DAW_PARAMETERS];
    float host_values[DAW_PARAMETERS]; // An LV2 plugin cannot move its ports, so they may differ.
    DawTiming timing;
    DawBytes engine; // From tuile_engine_save().
} DawProject;

// NULL if there is none.
const DawFile *daw_files_find(const DawFiles *files, const char *path);

// NULL past a limit, and when memory runs out.
const DawFile *daw_files_add(DawFiles *files, const char *path, const void *content, size_t size);
void daw_files_free(DawFiles *files);

bool daw_timing_is_valid(DawTiming timing);

// The nearest value that the parameter can have.
float daw_parameter_fit(size_t index, double value);

bool daw_project_write(const DawProject *project, DawBytes *state);

// Returns NULL, or why the state is refused. Then `draft` has as much of the text as was found.
// Free the project either way.
const char *daw_project_read(DawProject *project, const void *state, size_t size);
void daw_project_free(DawProject *project);

#endif
