#include "tools/cli/batch_claims.h"

#include "base/system/disk.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define ID_MASK (((uint64_t)1 << 40) - 1)

// A set of jobs. A slot is 0, or the top of a hash above one more than a job's id. The keys stay in
// the list, which is read only where hashes agree.
typedef struct {
    uint64_t *slots;
    size_t size;
} Table;

typedef struct {
    const Jobs *jobs;
    bool sound;
    Table outputs; // By path.
    Table inputs;  // By the file that they lead to. Filled once an output is found to exist.
    Job rival;     // What the last search found.
    bool failed;
} Claims;

static bool table_init(Table *table, const Jobs *jobs)
{
    size_t count = jobs->count;
    Job job;
    for (JobId id = 0; jobs_read(jobs, id, &job) && job.head.kind == JOB_SHARED; id = job.next) {
        count++;
    }
    table->size = count + count / 4 + 1;
    table->slots = calloc(table->size, sizeof *table->slots);
    return table->slots != NULL;
}

static uint64_t mix(uint64_t hash, uint64_t more)
{
    hash = (hash ^ more) * 0x9E3779B97F4A7C15U;
    return hash ^ hash >> 29;
}

static uint64_t hash_of_path(const char *path)
{
    uint64_t hash = 0;
    for (; *path; path++) {
        hash = mix(hash, (uint8_t)*path);
    }
    return hash;
}

// Where every file has the number 0, the size must tell them apart.
static uint64_t hash_of_file(const struct stat *file)
{
    return mix(mix(mix(0, (uint64_t)file->st_dev), file->st_ino), (uint64_t)file->st_size);
}

static uint64_t slot_for(uint64_t hash, const Job *job)
{
    return (hash & ~ID_MASK) | (job->id + 1);
}

// The slot of the job whose input or output is `path`, or else an empty one.
static uint64_t *find(Claims *claims, const Table *table, uint64_t hash, const char *path)
{
    for (size_t i = (size_t)(hash % table->size);; i = i + 1 < table->size ? i + 1 : 0) {
        uint64_t *slot = &table->slots[i];
        if (*slot == 0) {
            return slot;
        }
        if (((*slot ^ hash) & ~ID_MASK) != 0) {
            continue;
        }
        char output[JOB_OUTPUT_SIZE];
        const Job *rival = &claims->rival;
        if (!jobs_read(claims->jobs, (*slot & ID_MASK) - 1, &claims->rival)) {
            claims->failed = true;
        } else if (table == &claims->inputs
                       ? disk_is_one_file(job_input(rival), path)
                       : strcmp(job_output(claims->jobs, rival, claims->sound, output), path) ==
                             0) {
            return slot;
        }
    }
}

static bool index_inputs(Claims *claims)
{
    if (!table_init(&claims->inputs, claims->jobs)) {
        return false;
    }
    Job job;
    JobId id = 0;
    for (; jobs_read(claims->jobs, id, &job); id = job.next) {
        struct stat file;
        if (stat(job_input(&job), &file) == 0) {
            const uint64_t hash = hash_of_file(&file);
            *find(claims, &claims->inputs, hash, job_input(&job)) = slot_for(hash, &job);
        }
    }
    return id == claims->jobs->end;
}

static void decide(Claims *claims, Job *job, Claim claim, JobId rival)
{
    job->head.claims[claims->sound] = (uint8_t)claim;
    job->head.rivals[claims->sound] = rival;
    claims->failed |= !jobs_update(claims->jobs, job);
}

// Hard links are one file, but each is replaced on its own.
static bool is_one_place(const char *one, const char *other)
{
    char real[2][PATH_MAX];
    return realpath(one, real[0]) && realpath(other, real[1]) && strcmp(real[0], real[1]) == 0;
}

// An input may be replaced only by its own result, and only once, though links give it two names.
static bool may_replace(Claims *claims, Job *job, const char *output, const struct stat *file)
{
    if (!claims->inputs.slots && !index_inputs(claims)) {
        claims->failed = true;
        return false;
    }
    const Job *rival = &claims->rival;
    if (*find(claims, &claims->inputs, hash_of_file(file), output) == 0) {
        const char *input = job_input(job);
        const size_t folder = (size_t)(last_part(input) - input);
        if (job->head.kind == JOB_NAMED && folder > 0 && strncmp(input, "./", folder) != 0) {
            decide(claims, job, CLAIM_REPLACES, 0);
        }
        return true;
    }
    if (rival->id == job->id) {
        return true;
    }
    char other[JOB_OUTPUT_SIZE];
    const bool taken = rival->head.kind != JOB_SHARED &&
                       is_one_place(job_output(claims->jobs, rival, claims->sound, other), output);
    if (!taken && disk_is_one_file(job_input(job), output)) {
        return true;
    }
    decide(claims, job, taken ? CLAIM_TAKEN : CLAIM_IS_INPUT, rival->id);
    return false;
}

// On the command line the first has it. The order of a folder is chance, so there names decide.
static bool goes_before(const Job *job, const Job *earlier, bool sound)
{
    if (job->head.kind != JOB_FOUND || earlier->head.kind != JOB_FOUND) {
        return false;
    }
    const bool keeps = job_keeps_name(job, sound);
    return keeps != job_keeps_name(earlier, sound) ? keeps
                                                   : strcmp(job_input(job), job_input(earlier)) < 0;
}

static void claim_output(Claims *claims, Job *job, bool may_exist)
{
    char output[JOB_OUTPUT_SIZE];
    struct stat file;
    job_output(claims->jobs, job, claims->sound, output);
    if (may_exist && stat(output, &file) == 0 && !may_replace(claims, job, output, &file)) {
        return;
    }
    const uint64_t hash = hash_of_path(output);
    uint64_t *slot = find(claims, &claims->outputs, hash, output);
    if (*slot != 0 && !goes_before(job, &claims->rival, claims->sound)) {
        decide(claims, job, CLAIM_TAKEN, claims->rival.id);
        return;
    }
    if (*slot != 0) {
        decide(claims, &claims->rival, CLAIM_TAKEN, job->id);
    }
    *slot = slot_for(hash, job);
}

bool settle_claims(const Jobs *jobs)
{
    Claims claims = {.jobs = jobs};
    const bool may_exist = disk_is_folder(jobs->folder);
    claims.failed = jobs->end >= ID_MASK || !table_init(&claims.outputs, jobs);
    for (int sound = 0; sound < 2 && !claims.failed; sound++) {
        claims.sound = sound;
        memset(claims.outputs.slots, 0, claims.outputs.size * sizeof *claims.outputs.slots);
        Job job;
        JobId id = 0;
        for (; !claims.failed && jobs_read(jobs, id, &job); id = job.next) {
            if (job.head.kind != JOB_SHARED) {
                claim_output(&claims, &job, may_exist);
            }
        }
        claims.failed |= id != jobs->end;
    }
    free(claims.outputs.slots);
    free(claims.inputs.slots);
    return !claims.failed;
}
