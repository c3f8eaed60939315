// A path that keeps some tracks of a file: a command for each, and for each other track that sets
// up their channels.
#include "core/compile/compiler.h"

#include <string.h>

#define TYPES_SETTING                                                                              \
    (TYPE_BIT(TYPE_CONTROL) | TYPE_BIT(TYPE_PEDAL) | TYPE_BIT(TYPE_PROGRAM) |                      \
     TYPE_BIT(TYPE_PRESSURE) | TYPE_BIT(TYPE_BEND))

static bool is_kept(const Route *route, const Source *source, size_t track)
{
    return (route->track < 0 || (size_t)route->track == track) &&
           (!route->track_name || strcmp(source->tracks[track].name, route->track_name) == 0);
}

static bool add_settings(Lister *lister, Branch branch, const Source *source, const void *key,
                         uint16_t channels)
{
    const Route asked = branch.route;
    branch.route.types &= TYPES_SETTING;
    for (int i = 0; i < ROUTE_LANES; i++) {
        branch.route.lanes[i].kept &= channels >> i % MIDI_CHANNELS & 1;
    }
    bool done = true;
    for (size_t i = 0; done && branch.route.types && i < source->file->track_count; i++) {
        branch.route.track = (int32_t)i;
        done = is_kept(&asked, source, i) || !(source->tracks[i].sets & channels) ||
               add_command(lister, &branch, source, key);
    }
    return done;
}

bool add_path(Lister *lister, const Branch *branch, const Source *source, const void *key)
{
    const Route *route = &branch->route;
    if (source->plan || (!route->track_name && (route->track < 0 || !source->tracks))) {
        return add_command(lister, branch, source, key);
    }
    Branch each = *branch;
    bool found = false;
    uint16_t channels = 0;
    for (size_t i = 0; source->tracks && i < source->file->track_count; i++) {
        lister->compiler->work++;
        if (!is_kept(route, source, i)) {
            continue;
        }
        each.route.track = (int32_t)i;
        if (!add_command(lister, &each, source, key)) {
            return false;
        }
        each.route.types &= ~(MidiTypes)TYPES_CONDUCTOR;
        channels |= source->tracks[i].plays;
        found = true;
    }
    each.route.types &= TYPES_CONDUCTOR;
    return found ? add_settings(lister, *branch, source, key, channels)
                 : add_command(lister, &each, source, key);
}
