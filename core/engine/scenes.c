// Scenes, read and set from other threads.
#include "core/engine/state.h"

// A request is 0 for none, or else one more than its scene, with this flag.
enum { AT_ONCE = 1 << 16 };

void engine_ask_scene(Engine *engine, size_t group, int scene, bool at_once)
{
    if (group < SCENE_GROUPS && scene >= 0 && scene < SCENE_LIMIT) {
        engine->shared.wanted_scenes[group] = (scene + 1) | (at_once ? AT_ONCE : 0);
        engine->shared.asked = true;
    }
}

int engine_scene(const Engine *engine, size_t group)
{
    if (group >= SCENE_GROUPS) {
        return -1;
    }
    const int wanted = engine->shared.wanted_scenes[group];
    return wanted ? wanted % AT_ONCE - 1 : engine->shared.scenes[group];
}

SceneRequests scenes_requested(const Engine *engine)
{
    SceneRequests requests;
    for (size_t group = 0; group < SCENE_GROUPS; group++) {
        requests.groups[group] = engine->shared.wanted_scenes[group];
    }
    return requests;
}

void scenes_apply(const SceneRequests *requests, const ProgramInstance *instance, int64_t stamp)
{
    for (size_t group = 0; group < SCENE_GROUPS; group++) {
        const int wanted = requests->groups[group];
        if (wanted) {
            renderer_set_scene(instance->renderer, group, wanted % AT_ONCE - 1, stamp,
                               wanted & AT_ONCE);
        }
    }
}

void scenes_publish(Engine *engine, const SceneRequests *done)
{
    Shared *shared = &engine->shared;
    int scene = 0;
    for (size_t group = 0; engine->current && group < SCENE_GROUPS; group++) {
        scene = scene < 0 ? scene : renderer_scene(engine->current->renderer, group);
        if (shared->scenes[group] != scene) {
            shared->scenes[group] = scene;
        }
    }
    // A request that has been made since stays.
    for (size_t group = 0; done && group < SCENE_GROUPS; group++) {
        int request = done->groups[group];
        atomic_compare_exchange_strong(&shared->wanted_scenes[group], &request, 0);
    }
}
