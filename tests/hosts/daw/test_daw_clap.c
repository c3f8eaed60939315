// The built CLAP plugin in a small host: its timing, events, parameters, state and presets.
#define _GNU_SOURCE // For RTLD_NEXT.
#include "hosts/daw/formats/clap_later.h"
#include "hosts/daw/project.h"
#include "tests/hosts/daw/clap_host.h"
#include "tests/support/test.h"
#include "tools/plugin_check/allocations.h"

#include <dlfcn.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static _Thread_local size_t locks;

// The plugin's calls come here.
int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    int (*lock)(pthread_mutex_t *) = NULL;
    *(void **)&lock = dlsym(RTLD_NEXT, "pthread_mutex_lock");
    locks++;
    return lock(mutex);
}

// Plays blocks, and lists what came out as "FRAME:HEX ...".
static const char *play(Host *host, uint32_t frames, uint32_t block)
{
    static char text[4096];
    int size = 0;
    for (uint32_t done = 0; done < frames; done += block) {
        const size_t before = allocations_of_this_thread() + locks;
        host_process(host, block);
        assert_int_equal(allocations_of_this_thread() + locks, before);
        for (const HostEvent *at = host->out.items; at < host->out.items + host->out.count; at++) {
            const bool is_sysex = at->header.type == CLAP_EVENT_MIDI_SYSEX;
            if (is_sysex || at->header.type == CLAP_EVENT_MIDI) {
                assert_true(size < 4000 && at->header.time < block);
                size += sprintf(text + size, " %u:", done + at->header.time);
                for (size_t i = 0; i < (is_sysex ? at->sysex.size : 3); i++) {
                    size += sprintf(text + size, "%02X",
                                    is_sysex ? at->sysex.buffer[i] : at->midi.data[i]);
                }
            }
        }
    }
    return size > 0 ? text + 1 : "";
}

static void automate(Host *host, uint32_t frame, clap_id id, double value)
{
    HostEvent *event = host_add(host, frame, CLAP_EVENT_PARAM_VALUE, sizeof event->value);
    event->value.param_id = id;
    event->value.value = value;
}

static void an_echo_is_exact_at_each_rate_and_block_size(void **state)
{
    (void)state;
    static const uint32_t rates[] = {44100, 48000, 96000};
    static const uint32_t blocks[] = {16, 441, 4096};
    for (size_t i = 0; i < 9; i++) {
        const uint32_t rate = rates[i / 3];
        Host *host = host_open(PLUGIN, rate);
        const size_t before[] = {allocations_of_this_thread(), locks};
        host_set_program(host, "input.delay(3/4 beat).transpose(7)");
        assert_true(allocations_of_this_thread() > before[0] && locks > before[1]);
        host->bpm = 110;
        host->rolling = i % 2;
        host_add_midi(host, 5, 0x90, 60, 100);
        host_add_midi(host, 11, 0x80, 60, 64);
        char expected[64];
        const long wait = lround(0.75 * 60 / 110 * host->rate);
        snprintf(expected, sizeof expected, "%ld:904364 %ld:804340", wait + 5, wait + 11);
        assert_string_equal(play(host, rate, blocks[i % 3]), expected);
        host_close(host);
    }
}

static void a_loop_inside_a_block_comes_back_in_phase(void **state)
{
    (void)state;
    Host *host = host_open(PLUGIN, 48000);
    host_set_program(host, "notes(\"c4 d4 e4\", step: 1beat).loop()");
    host->rolling = true;
    host->position = 71000;
    HostEvent *back = host_add(host, 1000, CLAP_EVENT_TRANSPORT, sizeof back->transport);
    back->transport.flags =
        CLAP_TRANSPORT_IS_PLAYING | CLAP_TRANSPORT_HAS_BEATS_TIMELINE | CLAP_TRANSPORT_HAS_TEMPO;
    back->transport.tempo = 120;
    back->transport.song_pos_beats = CLAP_BEATTIME_FACTOR;
    const char *played = play(host, 2048, 2048);
    assert_non_null(strstr(played, "1000:903E64"));
    assert_null(strstr(played, "903C"));
    host_close(host);
}

static void every_kind_of_event_passes(void **state)
{
    (void)state;
    static const uint8_t sysex[] = {0xF0, 0x7D, 1, 2, 3, 0xF7};
    Host *host = host_open(PLUGIN, 48000);
    HostEvent *event = host_add(host, 0, CLAP_EVENT_MIDI_SYSEX, sizeof event->sysex);
    event->sysex.buffer = sysex;
    event->sysex.size = sizeof sysex;
    host_add_midi(host, 1, 0xC3, 5, 0);
    host_add_midi(host, 2, 0xE3, 1, 2);
    for (int16_t i = 0; i < 3; i++) {
        event = host_add(host, 3 + (uint32_t)i, i < 2 ? CLAP_EVENT_NOTE_ON : CLAP_EVENT_NOTE_CHOKE,
                         sizeof event->note);
        event->note.channel = 1;
        event->note.key = (int16_t)(i < 2 ? 60 + i : -1);
        event->note.velocity = i == 1 ? 0.001 : 64.0 / 127;
    }
    assert_string_equal(play(host, 64, 64), "0:F07D010203F7 1:C30500 2:E30102 3:913C40 4:913D01 "
                                            "5:813C40 5:813D40");
    host_close(host);
}

static void sliders_are_named_automated_and_saved(void **state)
{
    (void)state;
    Host *host = host_open(PLUGIN, 48000);
    host_set_program(host, "input.transpose(slider(\"by\", 0, 12, start: 3))");
    clap_param_info_t info;
    assert_true(host->rescans & CLAP_PARAM_RESCAN_INFO);
    assert_int_equal(host->params->count(host->plugin), 18);
    assert_true(host->params->get_info(host->plugin, 0, &info));
    assert_string_equal(info.name, "by");
    assert_true(info.default_value == 0.25 && info.flags & CLAP_PARAM_IS_AUTOMATABLE);
    host_add_midi(host, 9, 0x90, 60, 100);
    automate(host, 10, 0, 0.75);
    host_add_midi(host, 10, 0x90, 62, 100);
    automate(host, 20, DAW_BYPASS, 1);
    automate(host, 30, DAW_BYPASS, 0);
    assert_string_equal(play(host, 64, 64), "9:903F64 10:904764 20:803F40 20:804740");

    DawBytes saved = {0};
    assert_true(host_save(host, &saved));
    host_close(host);
    host = host_open(PLUGIN, 44100);
    assert_true(host_load(host, &saved));
    double value = 0;
    char text[16];
    assert_true(host->params->get_value(host->plugin, 0, &value) &&
                host->params->value_to_text(host->plugin, 0, value, text, sizeof text));
    assert_string_equal(text, "9");
    host_add_midi(host, 0, 0x90, 60, 100);
    assert_string_equal(play(host, 64, 64), "0:904564");
    host->plugin->reset(host->plugin);
    assert_string_equal(play(host, 64, 64), "0:804540");

    DawBytes again = {0};
    saved.bytes[20] ^= 1;
    assert_true(host_load(host, &saved) && host_save(host, &again));
    assert_true(daw_bytes_equal(&saved, &again));
    host_add_midi(host, 0, 0x90, 60, 100);
    assert_string_equal(play(host, 64, 64), "0:903C64");
    daw_bytes_free(&saved);
    daw_bytes_free(&again);
    host_close(host);
}

static bool declare(const ClapPresetIndexer *indexer, const ClapPresetLocation *place)
{
    *(ClapPresetLocation *)indexer->data = *place;
    return true;
}

static bool begin_preset(const ClapPresetReceiver *receiver, const char *name, const char *key)
{
    return strcmp(name, "Echo") != 0 || daw_bytes_set(receiver->data, key, strlen(key));
}

static void add_plugin(const ClapPresetReceiver *receiver, const ClapPluginId *id)
{
    (void)receiver;
    assert_string_equal(id->id, "tuile.effect");
}

static void the_examples_are_presets(void **state)
{
    (void)state;
    Host *host = host_open(PLUGIN, 48000);
    ClapPresetLocation place = {0};
    DawBytes key = {0};
    const ClapPresetIndexer indexer = {.data = &place, .declare_location = declare};
    const ClapPresetFactory *factory = host->entry->get_factory(PRESET_FACTORY);
    const ClapPresetProvider *provider =
        factory->create(factory, &indexer, factory->get_info(factory, 0)->id);
    assert_true(provider->init(provider));
    assert_true(
        provider->get_metadata(provider, place.kind, place.location,
                               &(ClapPresetReceiver){&key, NULL, begin_preset, add_plugin}));
    provider->destroy(provider);
    const ClapPresetLoad *presets = host_extension(host, PRESET_EXTENSION);
    assert_false(presets->load(host->plugin, place.kind, place.location, "No such"));
    assert_true(presets->load(host->plugin, place.kind, place.location, key.bytes));
    host_idle(host);
    assert_true(host->is_dirty);
    host_add_midi(host, 0, 0x90, 60, 100);
    host_add_midi(host, 9, 0x80, 60, 64);
    assert_string_equal(play(host, 20000, 500), "0:903C64 9:803C40 18000:903C3C 18009:803C40");
    daw_bytes_free(&key);
    host_close(host);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_echo_is_exact_at_each_rate_and_block_size),
        cmocka_unit_test(a_loop_inside_a_block_comes_back_in_phase),
        cmocka_unit_test(every_kind_of_event_passes),
        cmocka_unit_test(sliders_are_named_automated_and_saved),
        cmocka_unit_test(the_examples_are_presets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
