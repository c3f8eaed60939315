#include "tools/cli/batch_jobs.h"

#include "api/command.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { FIRST_ROOM = 128 << 10, USUAL_JOB_SIZE = 512 };

static int open_temporary(void)
{
    const char *set = getenv("TMPDIR");
    char path[JOB_PATH_SIZE];
    snprintf(path, sizeof path, "%s/tuile-XXXXXX", set && *set ? set : "/tmp");
    const int file = mkstemp(path);
    if (file >= 0) {
        unlink(path);
    }
    return file;
}

static bool spill(Jobs *jobs)
{
    const size_t size = (size_t)(jobs->end - jobs->spilled);
    jobs->file = jobs->spilled > 0 ? jobs->file : open_temporary();
    if (pwrite(jobs->file, jobs->buffer, size, (off_t)jobs->spilled) == (ssize_t)size) {
        jobs->spilled = jobs->end;
    } else if (jobs->spilled == 0 && jobs->file >= 0) {
        close(jobs->file);
    }
    return jobs->spilled == jobs->end;
}

// With no room for a temporary file, the list stays in memory.
static bool make_room(Jobs *jobs)
{
    if (jobs->buffer && spill(jobs)) {
        return true;
    }
    const size_t room = jobs->room ? 2 * jobs->room : FIRST_ROOM;
    char *buffer = realloc(jobs->buffer, room);
    if (buffer) {
        jobs->buffer = buffer;
        jobs->room = room;
    }
    return buffer != NULL;
}

bool jobs_add(Jobs *jobs, JobKind kind, const char *input, const char *name)
{
    const JobHead head = {.kind = (uint8_t)kind,
                          .input_size = (uint16_t)(strlen(input) + 1),
                          .name_size = (uint16_t)(strlen(name) + 1)};
    const size_t size = sizeof head + head.input_size + head.name_size;
    if (jobs->end - jobs->spilled + size > jobs->room && !make_room(jobs)) {
        return false;
    }
    char *at = jobs->buffer + (jobs->end - jobs->spilled);
    memcpy(at, &head, sizeof head);
    memcpy(at + sizeof head, input, head.input_size);
    memcpy(at + sizeof head + head.input_size, name, head.name_size);
    jobs->end += size;
    jobs->count += kind != JOB_SHARED;
    return true;
}

void jobs_free(Jobs *jobs)
{
    if (jobs->spilled > 0) {
        close(jobs->file);
    }
    free(jobs->buffer);
}

static size_t size_of(const Job *job)
{
    return sizeof job->head + job->head.input_size + job->head.name_size;
}

_Static_assert(offsetof(Job, paths) == sizeof(JobHead), "a job begins as it lies in the list");

bool jobs_read(const Jobs *jobs, JobId id, Job *job)
{
    if (id >= jobs->end) {
        return false;
    }
    if (id >= jobs->spilled) {
        const char *at = jobs->buffer + (id - jobs->spilled);
        memcpy(&job->head, at, sizeof job->head);
        memcpy(job, at, size_of(job));
    } else {
        const ssize_t got = pread(jobs->file, job, USUAL_JOB_SIZE, (off_t)id);
        if (got < (ssize_t)sizeof job->head) {
            return false;
        }
        const size_t size = size_of(job);
        if ((size_t)got < size && pread(jobs->file, job, size, (off_t)id) != (ssize_t)size) {
            return false;
        }
    }
    job->id = id;
    job->next = id + size_of(job);
    return true;
}

bool jobs_update(const Jobs *jobs, const Job *job)
{
    if (job->id >= jobs->spilled) {
        memcpy(jobs->buffer + (job->id - jobs->spilled), &job->head, sizeof job->head);
        return true;
    }
    return pwrite(jobs->file, &job->head, sizeof job->head, (off_t)job->id) == sizeof job->head;
}

const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool job_keeps_name(const Job *job, bool sound)
{
    const char *name = last_part(job_input(job));
    const char *dot = strrchr(name, '.');
    return sound ? api_can_write_sound(name)
                 : dot && (strncasecmp(dot, ".mid", 4) == 0 || strcasecmp(dot, ".kar") == 0);
}

char *job_output(const Jobs *jobs, const Job *job, bool sound, char path[JOB_OUTPUT_SIZE])
{
    char *end = stpcpy(path, jobs->folder);
    if (end[-1] != '/') {
        *end++ = '/';
    }
    end = stpcpy(end, job->paths + job->head.input_size);
    if (!job_keeps_name(job, sound)) {
        const char *name = last_part(path);
        char *dot = strrchr(name, '.');
        memcpy(dot && dot > name ? dot : end, sound ? ".wav" : ".mid", sizeof ".mid");
    }
    return path;
}
