// The files of a batch. A long list goes to a temporary file, so that memory does not grow with it.
#ifndef TUILE_TOOLS_CLI_BATCH_JOBS_H
#define TUILE_TOOLS_CLI_BATCH_JOBS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { JOB_PATH_SIZE = 4096, JOB_OUTPUT_SIZE = 2 * JOB_PATH_SIZE + 8 };

typedef uint64_t JobId; // Where it lies in the list. The first is 0.

typedef enum {
    JOB_NAMED,  // On the command line. Its result takes only the last part of its path.
    JOB_FOUND,  // In a folder or a list.
    JOB_SHARED, // An input with a name. It is not rendered, but must not be overwritten.
} JobKind;

typedef enum {
    CLAIM_FREE,
    CLAIM_REPLACES, // It may be written, over a file that may have come from another folder.
    CLAIM_TAKEN,    // It is the output of the rival.
    CLAIM_IS_INPUT, // It is the input of the rival.
} Claim;

// Each pair is for MIDI, and for sound: which it will be is known only once the program is
// compiled.
typedef struct {
    JobId rivals[2];
    uint8_t claims[2];
    uint8_t kind;
    bool failed;
    uint16_t input_size; // With the NUL.
    uint16_t name_size;
} JobHead;

typedef struct {
    JobHead head;
    char paths[2 * JOB_PATH_SIZE]; // The input, and then its name in the output folder.
    JobId id;
    JobId next;
} Job;

// Ready for use when zeroed, but for `folder`.
typedef struct {
    const char *folder; // Of the outputs.
    size_t count;       // Without those that are shared.
    JobId end;
    JobId spilled; // What lies before this is in `file`, and the rest in `buffer`.
    int file;
    char *buffer;
    size_t room;
} Jobs;

// Both paths are shorter than JOB_PATH_SIZE. False if memory runs out.
bool jobs_add(Jobs *jobs, JobKind kind, const char *input, const char *name);
void jobs_free(Jobs *jobs);

// Both are false if the temporary file fails, and reading is at the end. Once all are added,
// several threads may use them, each on its own job.
bool jobs_read(const Jobs *jobs, JobId id, Job *job);
bool jobs_update(const Jobs *jobs, const Job *job);

static inline const char *job_input(const Job *job)
{
    return job->paths;
}

// Returns `path`.
char *job_output(const Jobs *jobs, const Job *job, bool sound, char path[JOB_OUTPUT_SIZE]);

// Whether its result has the extension of its input.
bool job_keeps_name(const Job *job, bool sound);

// What follows the last slash.
const char *last_part(const char *path);

#endif
