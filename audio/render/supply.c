// Loads chunks from files, stores those that are recorded, and sweeps up those that are not needed.
//
// A file can be read again, so unless the program is live its chunks are only a cache.
#include "audio/render/state.h"

enum {
    CHUNKS_PER_READ = 16,
    CACHED_CHUNKS = 512, // Of all files, and some more for each voice that is playing.
    SAFE_CHUNKS = 64,    // The newest of a tape, which an overload does not take.
};

static bool is_cache(const AudioSupply *supply)
{
    return supply->reader && !supply->audio->live;
}

static void out_of_room(AudioRenderer *audio)
{
    if (!audio->failed && audio->history.room > 0) {
        report_no_memory(audio->report);
    } else if (!audio->failed) {
        report_error(audio->report, audio->program->evaluation.place,
                     "the program keeps more sound at once than the limit of %.0f seconds: render "
                     "a part of it to a file first, or raise that with --limit seconds=N",
                     audio->seconds_kept);
    }
    audio->failed = true;
}

static void note_open(AudioRenderer *audio, SoundReader *reader)
{
    for (size_t i = 0; i < OPEN_FILE_LIMIT; i++) {
        if (audio->open_files[i] == reader) {
            return;
        }
    }
    SoundReader **slot = &audio->open_files[audio->files_opened++ % OPEN_FILE_LIMIT];
    if (*slot) {
        sound_reader_rest(*slot);
    }
    *slot = reader;
}

static bool load_chunks(AudioSupply *supply, int64_t first, int64_t last)
{
    AudioRenderer *audio = supply->audio;
    AudioTape *tape = &supply->tape;
    note_open(audio, supply->reader);
    for (int64_t index = first; index <= last && index * BLOCK < tape->end; index++) {
        AudioChunk *chunk = audio_tape_chunk(&audio->history, tape, index);
        chunk = chunk ? chunk : audio_tape_add_chunk(&audio->history, tape, index);
        if (!chunk) {
            out_of_room(audio);
            return false;
        }
        sound_read(supply->reader, index * BLOCK, chunk->planes, BLOCK);
    }
    return true;
}

const AudioChunk *audio_supply_chunk(AudioSupply *supply, AudioTape *tape, int64_t index)
{
    AudioHistory *history = &supply->audio->history;
    AudioChunk *chunk = audio_tape_chunk(history, tape, index);
    if (!is_cache(supply)) {
        return chunk;
    }
    if (chunk) {
        list_remove(&tape->chunks, &chunk->link);
        list_append(&tape->chunks, &chunk->link);
        return chunk;
    }
    while (tape->chunk_count >
           CACHED_CHUNKS + supply->audio->voices_playing * 2 * CHUNKS_PER_READ) {
        audio_tape_drop_chunk(history, tape, OWNER_OF(tape->chunks.first, AudioChunk, link));
    }
    const int64_t first = index - index % CHUNKS_PER_READ;
    load_chunks(supply, first, first + CHUNKS_PER_READ - 1);
    return audio_tape_chunk(history, tape, index);
}

// Makes room by leaving a gap in the longest recording, just before its newest chunks.
static void give_up_a_chunk(AudioRenderer *audio)
{
    AudioTape *longest = NULL;
    EACH_SUPPLY(audio)
    {
        AudioTape *tape = supply_instance(supply) ? &supply_instance(supply)->tape : &supply->tape;
        if (!supply->reader && tape->chunk_count > (longest ? longest->chunk_count : SAFE_CHUNKS)) {
            longest = tape;
        }
    }
    if (longest) {
        Link *link = longest->chunks.last;
        for (int i = 0; i < SAFE_CHUNKS; i++) {
            link = link->previous;
        }
        audio_tape_drop_chunk(&audio->history, longest, OWNER_OF(link, AudioChunk, link));
        audio->lost_frames += BLOCK;
    }
}

void audio_store(AudioRenderer *audio, AudioTape *tape, Plane *planes, size_t count)
{
    const bool needs_chunk = (tape->made + BLOCK - 1) % BLOCK + (int64_t)count >= BLOCK;
    const bool overloads = audio->live && audio->running;
    if (overloads && needs_chunk && !audio->history.spare) {
        give_up_a_chunk(audio);
    }
    if (audio_tape_record(&audio->history, tape, planes, count)) {
        return;
    }
    if (overloads) {
        audio->lost_frames += count;
    } else {
        out_of_room(audio);
    }
}

static bool is_among(const EffectInstance *instance, const Range passes[REPEAT_DEPTH_LIMIT])
{
    const uint32_t follows = supply_plan(instance->supply)->follows;
    for (int i = 0; follows >> i; i++) {
        if (follows >> i & 1 && !range_holds(passes[i], instance->passes.of[i])) {
            return false;
        }
    }
    return true;
}

// Marks the frames as wanted. For an instance that does not exist yet, marks its input.
static void want(AudioSupply *supply, Range frames, const Passes *outside,
                 const Range passes[REPEAT_DEPTH_LIMIT])
{
    const AudioHistory *history = &supply->audio->history;
    if (!supply->ops) {
        audio_tape_want(history, &supply->tape, frames);
        return;
    }
    for (Link *link = supply->instances.first; link; link = link->next) {
        EffectInstance *instance = OWNER_OF(link, EffectInstance, link);
        supply->audio->budget.owed += WORK_LOOK;
        if (is_among(instance, passes)) {
            instance->wanted = true;
            audio_tape_want(history, &instance->tape, frames);
        }
    }
    const StagePlan *plan = supply_plan(supply);
    for (size_t i = 0; plan->follows && i < plan->list.count; i++) {
        const AudioBoundCommand *bound = &supply->commands[i];
        Range inner[REPEAT_DEPTH_LIMIT];
        memcpy(inner, passes, sizeof inner);
        const Range ticks = command_ticks(bound->command, outside, inner);
        if (!range_is_empty(ticks)) {
            want(bound->supply, bound_frames(bound, ticks), outside, inner);
        }
    }
}

static bool is_one_pass(uint32_t follows, const Range passes[REPEAT_DEPTH_LIMIT])
{
    for (int i = 0; follows >> i; i++) {
        if (follows >> i & 1 && passes[i].low != passes[i].high) {
            return false;
        }
    }
    return true;
}

// False if all that those passes could read from `frame` on is known to have ended.
static bool may_sound(AudioSupply *supply, Wide frame, const Passes *outside,
                      const Range passes[REPEAT_DEPTH_LIMIT])
{
    if (!supply->ops) {
        return frame <= supply->tape.end;
    }
    const StagePlan *plan = supply_plan(supply);
    const bool one = is_one_pass(plan->follows, passes);
    for (Link *link = supply->instances.last; one && link; link = link->previous) {
        const EffectInstance *instance = OWNER_OF(link, EffectInstance, link);
        supply->audio->budget.owed += WORK_LOOK;
        if (is_among(instance, passes)) {
            return frame <= instance->tape.end;
        }
    }
    if (one || plan->sound->notes || supply->audio->live ||
        budget_is_spent(&supply->audio->budget)) {
        return true;
    }
    for (size_t i = 0; i < plan->list.count; i++) {
        const AudioBoundCommand *bound = &supply->commands[i];
        Range inner[REPEAT_DEPTH_LIMIT];
        memcpy(inner, passes, sizeof inner);
        supply->audio->budget.owed += WORK_LEVEL;
        const Range ticks = command_ticks(bound->command, outside, inner);
        if (!range_is_empty(ticks) &&
            may_sound(bound->supply, bound_frames(bound, ticks).low, outside, inner)) {
            return true;
        }
    }
    return false;
}

// The compiler allows each transform and effect its longest tail, so a repeat of portions may have
// hundreds of passes left when its source has in fact ended.
bool audio_walk_may_sound(AudioSupply *supply, const Walk *walk, Range ticks)
{
    Range passes[REPEAT_DEPTH_LIMIT] = {0};
    if (supply->ops && supply_plan(supply)->follows) {
        walk_ahead(walk, passes);
    }
    return may_sound(supply, ticks.low, &walk->passes, passes);
}

void audio_voice_want(const AudioVoice *voice)
{
    AudioSupply *supply = voice->bound->supply;
    supply->audio->budget.owed += WORK_TASK;
    if (voice->instance) {
        voice->instance->wanted = true;
        voice->instance->heard_at = supply->audio->sweeps;
        audio_tape_want(&supply->audio->history, &voice->instance->tape, voice->frames);
        return;
    }
    Range passes[REPEAT_DEPTH_LIMIT] = {0};
    if (supply->ops && supply_plan(supply)->follows) {
        walk_ahead(&voice->walk, passes);
    }
    want(supply, voice->frames, &voice->walk.passes, passes);
}

// A source comes before its readers in the catalogue, and the sweep runs backwards. So all that is
// wanted of this supply has been marked by now.
static void sweep_instances(AudioSupply *supply)
{
    for (Link *link = supply->instances.first; link;) {
        EffectInstance *instance = OWNER_OF(link, EffectInstance, link);
        link = link->next;
        if (!instance->wanted) {
            instance_retire(instance);
            continue;
        }
        if (instance->tape.wanted.high < instance->tape.made && instance->tape.end == NO_END) {
            instance->idle = true;
            audio_scheduler_clear(&instance->scheduler);
        }
        audio_scheduler_want(&instance->scheduler);
        audio_scheduler_want(&instance->preview);
        instance->wanted = false;
        audio_tape_sweep(&supply->audio->history, &instance->tape, true);
        if (supply->ops->want) {
            supply->ops->want(instance);
            audio_tape_sweep(&supply->audio->history, &instance->recording, true);
        }
    }
}

static void sweep_effects(AudioRenderer *audio)
{
    audio->sweeps++;
    audio_scheduler_want(&audio->scheduler);
    for (size_t i = audio->supply_count; i-- > 0;) {
        sweep_instances(&audio->supplies[i]);
    }
}

void audio_sweep(AudioRenderer *audio)
{
    sweep_effects(audio);
    for (size_t i = 0; i < audio->supply_count; i++) {
        AudioSupply *supply = &audio->supplies[i];
        audio_tape_sweep(&audio->history, &supply->tape, !is_cache(supply));
    }
    audio->history.taken = 0;
}

void audio_sweep_if_due(AudioRenderer *audio)
{
    if (audio->history.taken >= CHUNKS_PER_SWEEP) {
        audio_sweep(audio);
    }
}

bool audio_load_files(AudioRenderer *audio)
{
    sweep_effects(audio);
    for (size_t i = 0; i < audio->supply_count; i++) {
        AudioSupply *supply = &audio->supplies[i];
        const Range wanted = supply->tape.wanted;
        if (supply->reader && !range_is_empty(wanted)) {
            if (!load_chunks(supply, (int64_t)wanted.low / BLOCK, (int64_t)wanted.high / BLOCK)) {
                return false;
            }
            sound_reader_rest(supply->reader);
        }
    }
    return true;
}
