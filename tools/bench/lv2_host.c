// bench_lv2_host COPIES BLOCK PLUGIN PRESET|- [SYMBOL=VALUE]... < EVENTS
//
// Plays EVENTS, lines of "FRAME STATUS DATA DATA", through so many copies of an LV2 plugin whose
// first two ports are MIDI in and out. The song rolls at 48 kHz and 120 bpm. It prints the CPU time
// of the whole process for one block of one copy in nanoseconds, the notes that one copy played, a
// sum of their frames, and the MiB that the process holds at the end.
#include <lilv/lilv.h>
#include <lv2/atom/forge.h>
#include <lv2/midi/midi.h>
#include <lv2/time/time.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { URIS = 512, PORTS = 64, COPIES = 64, ROOM = 1 << 16, SONG_ROOM = 1 << 26, TAIL = 96000 };

static char *uris[URIS];
static float controls[PORTS];
static const LilvPlugin *plugin;
static LilvWorld *world;

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "bench_lv2_host: cannot %s\n", what);
        exit(1);
    }
}

static LV2_URID map_uri(LV2_URID_Map_Handle handle, const char *uri)
{
    (void)handle;
    LV2_URID id = 1;
    while (uris[id] && strcmp(uris[id], uri) != 0) {
        require(++id < URIS, "map so many URIs");
    }
    uris[id] = uris[id] ? uris[id] : strdup(uri);
    return id;
}

static LV2_URID_Map map = {NULL, map_uri};

static void set_control(const char *symbol, void *context, const void *value, uint32_t size,
                        uint32_t type)
{
    (void)context, (void)type;
    const LilvPort *port = lilv_plugin_get_port_by_symbol(plugin, lilv_new_string(world, symbol));
    require(port && size == sizeof(float), "set a port");
    controls[lilv_port_get_index(plugin, port)] = *(const float *)value;
}

static void write_position(LV2_Atom_Forge *forge)
{
    static const char *const keys[] = {LV2_TIME__speed, LV2_TIME__beatsPerMinute,
                                       LV2_TIME__beatsPerBar, LV2_TIME__barBeat};
    static const float values[] = {1, 120, 4, 0};
    LV2_Atom_Forge_Frame object;
    lv2_atom_forge_frame_time(forge, 0);
    lv2_atom_forge_object(forge, &object, 0, map_uri(NULL, LV2_TIME__Position));
    for (size_t i = 0; i < 4; i++) {
        lv2_atom_forge_key(forge, map_uri(NULL, keys[i]));
        lv2_atom_forge_float(forge, values[i]);
    }
    lv2_atom_forge_key(forge, map_uri(NULL, LV2_TIME__frame));
    lv2_atom_forge_long(forge, 0);
    lv2_atom_forge_pop(forge, &object);
}

// Makes every block's input beforehand, one after another. Returns how many there are.
static long write_song(uint8_t *song, long block)
{
    LV2_Atom_Forge forge;
    lv2_atom_forge_init(&forge, &map);
    lv2_atom_forge_set_buffer(&forge, song, SONG_ROOM);
    long frame = 0;
    uint8_t bytes[3];
    bool more = scanf("%ld %hhu %hhu %hhu", &frame, bytes, bytes + 1, bytes + 2) == 4;
    long count = 0;
    for (; more || count * block < frame + TAIL; count++) {
        LV2_Atom_Forge_Frame sequence;
        require(lv2_atom_forge_sequence_head(&forge, &sequence, 0), "hold the song");
        if (count == 0) {
            write_position(&forge);
        }
        while (more && frame < (count + 1) * block) {
            lv2_atom_forge_frame_time(&forge, frame - count * block);
            lv2_atom_forge_atom(&forge, 3, map_uri(NULL, LV2_MIDI__MidiEvent));
            lv2_atom_forge_write(&forge, bytes, 3);
            more = scanf("%ld %hhu %hhu %hhu", &frame, bytes, bytes + 1, bytes + 2) == 4;
        }
        lv2_atom_forge_pop(&forge, &sequence);
    }
    return count;
}

static LilvInstance *new_copy(const char *preset, void *out)
{
    const LV2_Feature feature = {LV2_URID__map, &map};
    LilvInstance *copy =
        lilv_plugin_instantiate(plugin, 48000, (const LV2_Feature *[]){&feature, NULL});
    require(copy, "make the plugin");
    for (uint32_t port = 1; port < lilv_plugin_get_num_ports(plugin); port++) {
        lilv_instance_connect_port(copy, port, port == 1 ? out : &controls[port]);
    }
    if (strcmp(preset, "-") != 0) {
        LilvNode *name = lilv_new_uri(world, preset);
        lilv_world_load_resource(world, name);
        LilvState *state = lilv_state_new_from_world(world, &map, name);
        require(state, "find the preset");
        lilv_state_restore(state, copy, set_control, NULL, 0, NULL);
        lilv_state_free(state);
    }
    lilv_instance_activate(copy);
    return copy;
}

static double cpu_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

static double resident_mib(void)
{
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    require(file && fscanf(file, "%*d %ld", &pages) == 1, "read the memory");
    fclose(file);
    return (double)(pages * sysconf(_SC_PAGESIZE)) / (1 << 20);
}

int main(int count, char **arguments)
{
    static _Alignas(8) uint8_t song[SONG_ROOM];
    static _Alignas(8) uint8_t room[ROOM];
    require(count >= 5, "read the arguments");
    const long copies = strtol(arguments[1], NULL, 10);
    const long block = strtol(arguments[2], NULL, 10);
    world = lilv_world_new();
    lilv_world_load_all(world);
    plugin = lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world),
                                     lilv_new_uri(world, arguments[3]));
    require(plugin && copies > 0 && copies <= COPIES && block > 0, "find the plugin");
    lilv_plugin_get_port_ranges_float(plugin, NULL, NULL, controls);
    for (int i = 5; i < count; i++) {
        const char *symbol = strtok(arguments[i], "=");
        set_control(symbol, NULL, &(float){strtof(symbol + strlen(symbol) + 1, NULL)}, 4, 0);
    }
    const long blocks = write_song(song, block);
    LilvInstance *all[COPIES];
    LV2_Atom_Sequence *out = (void *)room;
    for (long i = 0; i < copies; i++) {
        all[i] = new_copy(arguments[4], out);
    }

    long notes = 0;
    long frames = 0;
    LV2_Atom *in = (void *)song;
    const double began = cpu_time();
    for (long done = 0; done < blocks; done++) {
        for (long i = 0; i < copies; i++) {
            out->atom.size = ROOM - sizeof(LV2_Atom);
            lilv_instance_connect_port(all[i], 0, in);
            lilv_instance_run(all[i], (uint32_t)block);
        }
        LV2_ATOM_SEQUENCE_FOREACH (out, event) {
            const uint8_t *bytes = (const uint8_t *)(event + 1);
            const bool strikes = event->body.size == 3 && bytes[0] >> 4 == 9 && bytes[2] > 0;
            notes += strikes;
            frames += strikes ? done * block + event->time.frames : 0;
        }
        in = (void *)((uint8_t *)in + lv2_atom_pad_size(lv2_atom_total_size(in)));
    }
    printf("%.1f %ld %ld %.1f\n", (cpu_time() - began) / (double)(blocks * copies), notes, frames,
           resident_mib());
    return 0;
}
