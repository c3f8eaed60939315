// describe LV2_BUNDLE VST3_PRESETS [PROGRAM.tuile...]
//
// Writes what hosts read beside the binaries: the LV2 plugin's description, and the examples as LV2
// and VST3 presets. Each PROGRAM becomes one more preset, with the files that it uses.
#include "hosts/daw/formats/common.h"
#include "hosts/daw/view.h"

#include <stdio.h>
#include <stdlib.h>

static const char prefixes[] = "@prefix atom: <http://lv2plug.in/ns/ext/atom#> .\n"
                               "@prefix doap: <http://usefulinc.com/ns/doap#> .\n"
                               "@prefix foaf: <http://xmlns.com/foaf/0.1/> .\n"
                               "@prefix lv2: <http://lv2plug.in/ns/lv2core#> .\n"
                               "@prefix midi: <http://lv2plug.in/ns/ext/midi#> .\n"
                               "@prefix opts: <http://lv2plug.in/ns/ext/options#> .\n"
                               "@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .\n"
                               "@prefix pset: <http://lv2plug.in/ns/ext/presets#> .\n"
                               "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"
                               "@prefix rsz: <http://lv2plug.in/ns/ext/resize-port#> .\n"
                               "@prefix state: <http://lv2plug.in/ns/ext/state#> .\n"
                               "@prefix time: <http://lv2plug.in/ns/ext/time#> .\n"
                               "@prefix ui: <http://lv2plug.in/ns/extensions/ui#> .\n"
                               "@prefix urid: <http://lv2plug.in/ns/ext/urid#> .\n"
                               "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n\n";

static const char manifest_head[] =
    "<" DAW_LV2_URI "> a lv2:Plugin ;\n"
    "    lv2:binary <tuile.so> ;\n"
    "    rdfs:seeAlso <tuile.ttl> .\n\n"
    "<" DAW_LV2_WINDOW "> a ui:X11UI ;\n"
    "    lv2:binary <tuile.so> ;\n"
    "    lv2:requiredFeature ui:idleInterface, <http://lv2plug.in/ns/ext/instance-access> ;\n"
    "    lv2:optionalFeature ui:parent, ui:resize, ui:touch, opts:options ;\n"
    "    opts:supportedOption ui:scaleFactor ;\n"
    "    lv2:extensionData ui:idleInterface, ui:resize .\n";

static const char plugin_head[] =
    "<" DAW_LV2_STATE "> a lv2:Parameter, <http://www.w3.org/1999/02/22-rdf-syntax-ns#Property> ;\n"
    "    rdfs:label \"State\" .\n\n"
    "<" DAW_LV2_URI "> a lv2:Plugin, lv2:MIDIPlugin, doap:Project ;\n"
    "    doap:name \"" DAW_NAME "\" ;\n"
    "    doap:license <https://spdx.org/licenses/MIT> ;\n"
    "    doap:maintainer [ a foaf:Person ; foaf:name \"" DAW_NAME "\" ] ;\n"
    "    rdfs:comment \"" DAW_SUMMARY "\" ;\n"
    "    lv2:minorVersion 2 ;\n"
    "    lv2:microVersion 0 ;\n"
    "    lv2:requiredFeature urid:map ;\n"
    // Else Ardour 7 cuts blocks at points of automation, and does not cut their MIDI to match.
    "    lv2:optionalFeature lv2:hardRTCapable, "
    "<http://lv2plug.in/ns/ext/buf-size#coarseBlockLength> ;\n"
    "    lv2:extensionData state:interface ;\n"
    "    ui:ui <" DAW_LV2_WINDOW "> ;\n"
    "    lv2:port [\n"
    "        a lv2:InputPort, atom:AtomPort ; atom:bufferType atom:Sequence ;\n"
    "        lv2:index 0 ; lv2:symbol \"in\" ; lv2:name \"In\" ; lv2:designation lv2:control ;\n"
    "        atom:supports midi:MidiEvent, time:Position\n"
    "    ] , [\n"
    "        a lv2:OutputPort, atom:AtomPort ; atom:bufferType atom:Sequence ;\n"
    "        lv2:index 1 ; lv2:symbol \"out\" ; lv2:name \"Out\" ; lv2:designation lv2:control ;\n"
    "        atom:supports midi:MidiEvent ; rsz:minimumSize 65536\n"
    "    ]";

static _Noreturn void fail(const char *what, const char *why)
{
    fprintf(stderr, "describe: %s: %s\n", what, why);
    exit(1);
}

static FILE *create(const char *folder, const char *name, const char *ending)
{
    char path[8192];
    snprintf(path, sizeof path, "%s/%s%s", folder, name, ending);
    FILE *file = fopen(path, "w");
    if (!file) {
        fail(path, "cannot write it");
    }
    return file;
}

static void finish(FILE *file)
{
    if (ferror(file) || fclose(file) != 0) {
        fail("a file", "cannot write it");
    }
}

static void write_port(FILE *file, int index, const char *symbol, const char *name, int low,
                       int high, int usual, const char *more)
{
    fprintf(file,
            " , [\n        a lv2:InputPort, lv2:ControlPort ;\n"
            "        lv2:index %d ; lv2:symbol \"%s\" ; lv2:name \"%s\" ;\n"
            "        lv2:minimum %d ; lv2:maximum %d ; lv2:default %d%s%s\n    ]",
            index, symbol, name, low, high, usual, *more ? " ;\n        " : "", more);
}

static void write_plugin(const char *bundle)
{
    FILE *file = create(bundle, "tuile", ".ttl");
    fprintf(file, "%s%s", prefixes, plugin_head);
    for (int i = 0; i < DAW_SLIDERS; i++) {
        char symbol[32];
        char name[32];
        snprintf(symbol, sizeof symbol, "slider%d", i + 1);
        snprintf(name, sizeof name, "Slider %d", i + 1);
        write_port(file, DAW_LV2_PARAMETERS + i, symbol, name, 0, 1, 0, "");
    }
    write_port(file, DAW_LV2_PARAMETERS + DAW_SCENE, "scene", "Scene", 1, DAW_LAST_SCENE + 1, 1,
               "lv2:portProperty lv2:integer");
    write_port(file, DAW_LV2_PARAMETERS + DAW_BYPASS, "enabled", "Enabled", 0, 1, 1,
               "lv2:portProperty lv2:toggled ; lv2:designation lv2:enabled");
    write_port(file, DAW_LV2_FREEWHEEL, "freewheel", "Freewheel", 0, 1, 0,
               "lv2:portProperty lv2:toggled, pprops:notOnGUI ; lv2:designation lv2:freeWheeling");
    fputs(" .\n", file);
    finish(file);
}

static void write_base64(FILE *file, const DawBytes *state)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < state->size; at += 3) {
        uint32_t bits = 0;
        for (size_t i = at; i < at + 3; i++) {
            bits = bits << 8 | (i < state->size ? (uint8_t)state->bytes[i] : 0);
        }
        for (size_t i = 0; i < 4; i++) {
            fputc(at + i <= state->size ? digits[bits >> (18 - 6 * i) & 0x3F] : '=', file);
        }
    }
}

static void write_lv2_preset(FILE *manifest, const char *bundle, const char *name, const Daw *daw,
                             const DawBytes *state)
{
    FILE *file = create(bundle, name, ".ttl");
    const char *const head = "<%s#%s> a pset:Preset ;\n    lv2:appliesTo <%s> ;\n"
                             "    rdfs:label \"%s\" ;\n";
    fputs("\n", manifest);
    fprintf(manifest, head, DAW_LV2_URI, name, DAW_LV2_URI, name);
    fprintf(manifest, "    rdfs:seeAlso <%s.ttl> .\n", name);
    fputs(prefixes, file);
    fprintf(file, head, DAW_LV2_URI, name, DAW_LV2_URI, name);
    for (size_t i = 0; i < DAW_SLIDERS; i++) {
        fprintf(file, "    lv2:port [ lv2:symbol \"slider%zu\" ; pset:value %.12f ] ;\n", i + 1,
                daw_value(daw, i));
    }
    fputs("    lv2:port [ lv2:symbol \"scene\" ; pset:value 1.0 ] ;\n"
          "    state:state [ <" DAW_LV2_STATE "> \"",
          file);
    write_base64(file, state);
    fputs("\"^^xsd:base64Binary ] .\n", file);
    finish(file);
}

// A header, the component's state, and a list of that one chunk. Places and sizes have 64 bits.
static void write_vst3_preset(const char *folder, const char *name, const DawBytes *state)
{
    enum { HEADER = 48 };
    char id[33];
    DawBytes bytes = {0};
    snprintf(id, sizeof id, "%08X%08X%08X%08X", DAW_VST3_ID);
    daw_bytes_add(&bytes, "VST3\1\0\0\0", 8);
    daw_bytes_add(&bytes, id, 32);
    daw_bytes_add_u32(&bytes, HEADER + (uint32_t)state->size);
    daw_bytes_add_u32(&bytes, 0);
    daw_bytes_add(&bytes, state->bytes, state->size);
    daw_bytes_add(&bytes, "List\1\0\0\0Comp", 12);
    daw_bytes_add_u32(&bytes, HEADER);
    daw_bytes_add_u32(&bytes, 0);
    daw_bytes_add_u32(&bytes, (uint32_t)state->size);
    if (!daw_bytes_add_u32(&bytes, 0)) {
        fail(name, "out of memory");
    }
    FILE *file = create(folder, name, ".vstpreset");
    fwrite(bytes.bytes, 1, bytes.size, file);
    finish(file);
    daw_bytes_free(&bytes);
}

// From `text`, or else from the file `path`.
static void write_preset(FILE *manifest, char **folders, const char *name, const char *text,
                         const char *path)
{
    Daw *daw = daw_new(NULL, NULL);
    DawView view = {0};
    DawBytes state = {0};
    if (!daw) {
        fail(name, "out of memory");
    }
    const bool found = text ? daw_start_over(daw, text) : daw_open_file(daw, path);
    daw_view(daw, &view);
    if (!found || view.is_edited) {
        fail(name, view.notices.items[0].text);
    }
    for (size_t i = 0; i < DAW_SLIDERS; i++) {
        daw_host_sets(daw, i, daw_value(daw, i));
    }
    if (!daw_save(daw, &state)) {
        fail(name, "out of memory");
    }
    write_lv2_preset(manifest, folders[0], name, daw, &state);
    write_vst3_preset(folders[1], name, &state);
    daw_bytes_free(&state);
    daw_view_free(&view);
    daw_free(daw);
}

int main(int count, char **arguments)
{
    if (count < 3) {
        fail("usage", "describe LV2_BUNDLE VST3_PRESETS [PROGRAM.tuile...]");
    }
    write_plugin(arguments[1]);
    FILE *manifest = create(arguments[1], "manifest", ".ttl");
    fprintf(manifest, "%s%s", prefixes, manifest_head);
    for (const DawExample *example = daw_examples; example->name; example++) {
        write_preset(manifest, arguments + 1, example->name, example->text, NULL);
    }
    for (int i = 3; i < count; i++) {
        const char *slash = strrchr(arguments[i], '/');
        char name[64];
        if (sscanf(slash ? slash + 1 : arguments[i], "%63[A-Za-z0-9_]", name) != 1) {
            fail(arguments[i], "a preset's name is of letters and digits");
        }
        write_preset(manifest, arguments + 1, name, NULL, arguments[i]);
    }
    finish(manifest);
    return 0;
}
