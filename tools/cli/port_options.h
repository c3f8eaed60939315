// From -i, -o, --backend and --name to open ports, for the subcommands that play.
// Those that return an int return an exit status, and have said what is wrong.
#ifndef TUILE_TOOLS_CLI_PORT_OPTIONS_H
#define TUILE_TOOLS_CLI_PORT_OPTIONS_H

#include "midi/ports/ports.h"
#include "tools/cli/request.h"

// Besides -i, which is among PROGRAM_OPTIONS.
// clang-format off
#define PORT_OPTIONS \
    {"output", 'o', OPTION_VALUES}, {"backend", 0, OPTION_VALUE}, {"name", 0, OPTION_VALUE}, \
    {"baud", 0, OPTION_VALUES}
// clang-format on

#define PORT_USAGE                                                                                 \
    "  -i [NAME=]PORT   An input; from(\"NAME\") picks it out. tuile ports lists them\n"           \
    "  -o [NAME=]PORT   An output; to(\"NAME\") sends there\n"                                     \
    "  --backend NAME   alsa, jack, rtmidi or raw\n"                                               \
    "  --name CLIENT    What other programs call this one, if not tuile\n"                         \
    "  --baud [NAME=]N  The speed of a port's cable or serial line, as in 31250\n"

typedef struct {
    const char *names[PORTS_LIMIT];
    size_t count;
    PortBinding bindings[PORTS_LIMIT];
    size_t binding_count;
    uint32_t bauds[PORTS_LIMIT];
    uint64_t reserved; // A bit for each that is given as NAME=, to be connected by hand.
} PortNames;

// Ready for use when zeroed.
typedef struct {
    const Arguments *arguments;
    Arena arena;
    PortNames sides[2]; // By PortDirection.
    uint64_t unnamed;   // Once open: a bit for each output that an -o with no name is bound to.
} PortOptions;

// Takes each -i, where no name means `in`, and each -o that has a name. `NAME=` binds nothing.
int port_options_read(PortOptions *options, const Arguments *arguments);
void port_options_free(PortOptions *options);

// Adds a port that a program names, unless it is there.
int port_options_add(PortOptions *options, PortDirection direction, const char *name);

// Its index among the ports of its side, or -1.
int port_options_find(const PortOptions *options, PortDirection direction, const char *name);

// Binds each -o with no name to `out`, or where there is none, to every output still unbound.
// Then opens the ports.
int port_options_open(PortOptions *options, Ports **ports);

// Once they are open: names each of the `used` outputs that was left out when others were bound.
void port_options_warn_unheard(const PortOptions *options, uint64_t used, const Report *report);

// Says each notice that the ports have.
void ports_report_notices(Ports *ports, const Report *report);

#endif
