// Seeded programs of scenes within and after scenes, played through reloads, pauses and seeks.
// Every scene only transposes, so each key must give one note, at once, whose pitch the pedals
// tell.
#include "base/text.h"
#include "tests/core/engine/host.h"

#include <stdio.h>
#include <stdlib.h>

enum { NODE_LIMIT = 256, SWITCH_LIMIT = 6, FIRST_PEDAL = 20, TEXT_SIZE = 8192, KEY = 24 };

typedef enum { SOURCE, TRANSPOSE, STAGE, EVERY, SCENES } NodeKind;

typedef struct Node {
    NodeKind kind;
    const struct Node *inner;
    const struct Node *scenes[2];
    int number; // Semitones, or which pedal.
} Node;

typedef struct {
    uint64_t seed;
    Node nodes[NODE_LIMIT];
    size_t count;
    int switches;
    int presses[SWITCH_LIMIT];
    char text[TEXT_SIZE];
} Tree;

// Writes it too, as what follows the name of its source.
static const Node *grow(Tree *tree, int length, int depth)
{
    Node *node = &tree->nodes[tree->count++];
    if (length == 0) {
        return node;
    }
    node->inner = grow(tree, length - 1, depth);
    node->kind = (NodeKind)(1 + random_below(&tree->seed, 6));
    if (node->kind >= SCENES && depth < 2 && tree->switches < SWITCH_LIMIT) {
        node->kind = SCENES;
        node->number = tree->switches++;
        for (int i = 0; i < 2; i++) {
            append(tree->text, TEXT_SIZE, i ? ", x => x" : ".scenes(x => x");
            node->scenes[i] = grow(tree, random_below(&tree->seed, 3), depth + 1);
            append(tree->text, TEXT_SIZE, ".transpose(%d)", i);
        }
        append(tree->text, TEXT_SIZE, ", next: pedal(%d))", FIRST_PEDAL + node->number);
    } else if (node->kind == STAGE || node->kind == EVERY) {
        append(tree->text, TEXT_SIZE, node->kind == STAGE ? ".sustain()" : ".every(1bar, x => x)");
    } else {
        node->kind = TRANSPOSE;
        node->number = 1 + random_below(&tree->seed, 4);
        append(tree->text, TEXT_SIZE, ".transpose(%d)", node->number);
    }
    return node;
}

static int interval(const Tree *tree, const Node *node)
{
    if (node->kind == SOURCE) {
        return 0;
    }
    const int scene = node->kind == SCENES ? tree->presses[node->number] % 2 : 0;
    return interval(tree, node->inner) +
           (node->kind == SCENES ? scene + interval(tree, node->scenes[scene]) : node->number);
}

static int cues_deep(const Node *node)
{
    if (node->kind != SCENES) {
        return node->kind == SOURCE ? 0 : cues_deep(node->inner);
    }
    const int first = cues_deep(node->scenes[0]);
    const int second = cues_deep(node->scenes[1]);
    return cues_deep(node->inner) + 1 + (first > second ? first : second);
}

static void strike(Host *host, const Tree *tree, const Node *root, int64_t time)
{
    host_wait(host, time);
    const size_t before = host->count;
    host_play(host, time, "901840");
    host_play(host, time + 20 * MS, "801840");
    if (before != host->read || host->count != before + 2 ||
        host->sent[before].data1 != KEY + interval(tree, root) ||
        host->sent[before].time > time + MS) {
        fail_msg("%s\nat %d ms wanted %X and gave %s", tree->text, (int)(time / MS),
                 KEY + interval(tree, root), host_sent(host, (char[4096]){0}));
    }
    host->read = host->count;
}

static void play(Tree *tree, const Node *root)
{
    Host host;
    host_begin(&host, tree->text, (HostOptions){.sync = TUILE_SYNC_TRANSPORT, .stays = true});
    TuileTransport song = {.bpm = 120, .has_position = true};
    for (int step = 0; step < 150; step++) {
        const int64_t passed = (1 + random_below(&tree->seed, 700)) * MS;
        const int64_t time = step ? host.now + passed : 0;
        const int choice = random_below(&tree->seed, 40);
        const int64_t start = host.now;
        if (choice < 18) {
            strike(&host, tree, root, time);
        } else if (choice < 34) {
            const int pedal = random_below(&tree->seed, tree->switches);
            char message[8];
            snprintf(message, sizeof message, "B0%02X7F", (uint8_t)(FIRST_PEDAL + pedal));
            host_play(&host, time, message);
            tree->presses[pedal]++;
        } else if (choice == 34) {
            host_reload(&host, time, tree->text);
        } else {
            host_wait(&host, time);
        }
        song.position += song.rolling ? host.now - start : 0;
        song.rolling = choice > 36 ? !song.rolling : song.rolling;
        song.position = choice == 35 ? random_below(&tree->seed, 60000) * MS : song.position;
        song.beat = (double)song.position / (500 * MS);
        host_follow(&host, host.now, song);
    }
    assert_int_equal(host_status(&host).lost, 0);
    host_end(&host);
}

static void each_key_gives_the_note_of_the_scenes_that_are_chosen(void **state)
{
    (void)state;
    const char *more = getenv("TUILE_CASES");
    const uint64_t count = 60 * (more ? strtoull(more, NULL, 10) : 1);
    for (uint64_t seed = 0, played = 0; played < count; seed++) {
        Tree tree = {seed, .text = "input"};
        const Node *root = grow(&tree, 1 + random_below(&tree.seed, 3), 0);
        if (tree.switches > 1 && cues_deep(root) <= 4) {
            play(&tree, root);
            played++;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_key_gives_the_note_of_the_scenes_that_are_chosen)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
