#include "tools/cli/port_options.h"

#include "api/command.h"

#include <stdlib.h>
#include <string.h>

enum { SLOWEST_BAUD = 1200, FASTEST_BAUD = 12000000 };

static const char *const side_words[] = {"input", "output"};

int port_options_find(const PortOptions *options, PortDirection direction, const char *name)
{
    const PortNames *side = &options->sides[direction];
    for (size_t port = 0; port < side->count; port++) {
        if (strcmp(side->names[port], name) == 0) {
            return (int)port;
        }
    }
    return -1;
}

int port_options_add(PortOptions *options, PortDirection direction, const char *name)
{
    PortNames *side = &options->sides[direction];
    if (port_options_find(options, direction, name) >= 0) {
        return EXIT_DONE;
    }
    if (side->count == PORTS_LIMIT) {
        return wrong_call(options->arguments->subcommand, "there are more %ss than the limit of %d",
                          side_words[direction], PORTS_LIMIT);
    }
    side->names[side->count] = arena_string(&options->arena, name, strlen(name));
    if (!side->names[side->count]) {
        report_no_memory(&terminal);
        return EXIT_BAD_INPUT;
    }
    side->count++;
    return EXIT_DONE;
}

static int bind_port(PortOptions *options, PortDirection direction, const char *name,
                     const char *pattern)
{
    PortNames *side = &options->sides[direction];
    const int status = port_options_add(options, direction, name);
    if (status) {
        return status;
    }
    const size_t port = (size_t)port_options_find(options, direction, name);
    if (!*pattern) {
        side->reserved |= (uint64_t)1 << port;
        return EXIT_DONE;
    }
    if (side->binding_count == PORTS_LIMIT) {
        return wrong_call(options->arguments->subcommand,
                          "there are more bindings of %ss than the limit of %d",
                          side_words[direction], PORTS_LIMIT);
    }
    side->bindings[side->binding_count++] = (PortBinding){port, pattern};
    return EXIT_DONE;
}

int port_options_read(PortOptions *options, const Arguments *arguments)
{
    KeptError error;
    options->arguments = arguments;
    if (!ports_has_backend(argument(arguments, "backend", 0), keep_error(&error))) {
        return wrong_call(arguments->subcommand, "%s", error.text);
    }
    int status = EXIT_DONE;
    for (PortDirection direction = PORT_INPUT; direction <= PORT_OUTPUT; direction++) {
        const char *given = NULL;
        for (size_t i = 0; !status && (given = argument(arguments, side_words[direction], i));
             i++) {
            char name[BINDING_NAME_SIZE];
            const char *pattern = split_binding(given, name);
            if (*name || direction == PORT_INPUT) {
                status = bind_port(options, direction, *name ? name : api_default_input, pattern);
            }
        }
    }
    return status;
}

void port_options_free(PortOptions *options)
{
    arena_free(&options->arena);
}

// A bit for each output that an -o with no name stands for.
static uint64_t unnamed_outputs(const PortOptions *options)
{
    const PortNames *side = &options->sides[PORT_OUTPUT];
    const int out = port_options_find(options, PORT_OUTPUT, api_default_output);
    if (out >= 0) {
        return (uint64_t)1 << out;
    }
    const uint64_t all = side->count ? UINT64_MAX >> (PORTS_LIMIT - side->count) : 0;
    uint64_t unbound = all;
    for (size_t i = 0; i < side->binding_count; i++) {
        unbound &= ~((uint64_t)1 << side->bindings[i].port);
    }
    return unbound ? unbound : all;
}

static int bind_unnamed_outputs(PortOptions *options)
{
    const PortNames *side = &options->sides[PORT_OUTPUT];
    const uint64_t outputs = unnamed_outputs(options);
    const char *given = NULL;
    int status = EXIT_DONE;
    for (size_t i = 0; (given = argument(options->arguments, "output", i)); i++) {
        char name[BINDING_NAME_SIZE];
        split_binding(given, name);
        for (size_t port = 0; !status && !*name && port < side->count; port++) {
            if (outputs >> port & 1) {
                options->unnamed = outputs;
                status = bind_port(options, PORT_OUTPUT, side->names[port], given);
            }
        }
    }
    return status;
}

static PortSide side_of(const PortNames *side)
{
    return (PortSide){side->names, side->count, side->bindings, side->binding_count, side->bauds};
}

// Gives it to the ports of that name, or with "", to those that have none. False if none is named.
static bool set_baud(PortOptions *options, const char *name, uint32_t baud)
{
    bool found = !*name;
    for (PortNames *side = options->sides; side < options->sides + 2; side++) {
        for (size_t port = 0; port < side->count; port++) {
            if (*name ? strcmp(side->names[port], name) == 0 : !side->bauds[port]) {
                side->bauds[port] = baud;
                found = true;
            }
        }
    }
    return found;
}

static int read_bauds(PortOptions *options)
{
    const Arguments *arguments = options->arguments;
    const char *given = NULL;
    for (size_t i = 0; (given = argument(arguments, "baud", i)); i++) {
        char name[BINDING_NAME_SIZE];
        char *end = NULL;
        const long baud = strtol(split_binding(given, name), &end, 10);
        if (*end || baud < SLOWEST_BAUD || baud > FASTEST_BAUD) {
            return wrong_call(arguments->subcommand,
                              "--baud needs a number from %d to %d, as in 31250 or synth=31250, "
                              "not \"%s\"",
                              SLOWEST_BAUD, FASTEST_BAUD, given);
        }
        if (!set_baud(options, name, (uint32_t)baud)) {
            return wrong_call(arguments->subcommand, "--baud names no port: add -o %s=PORT", name);
        }
    }
    return EXIT_DONE;
}

int port_options_open(PortOptions *options, Ports **ports)
{
    int status = bind_unnamed_outputs(options);
    status = status ? status : read_bauds(options);
    if (status) {
        return status;
    }
    const char *name = argument(options->arguments, "name", 0);
    const PortsConfig config = {argument(options->arguments, "backend", 0), name ? name : "tuile",
                                side_of(&options->sides[PORT_INPUT]),
                                side_of(&options->sides[PORT_OUTPUT])};
    *ports = ports_open(&config, &terminal);
    return *ports ? EXIT_DONE : EXIT_BAD_INPUT;
}

void port_options_warn_unheard(const PortOptions *options, uint64_t used, const Report *report)
{
    const PortNames *side = &options->sides[PORT_OUTPUT];
    uint64_t unheard = side->binding_count > 0 ? used & ~side->reserved : 0;
    for (size_t i = 0; i < side->binding_count; i++) {
        unheard &= ~((uint64_t)1 << side->bindings[i].port);
    }
    for (; unheard; unheard &= unheard - 1) {
        const char *name = side->names[__builtin_ctzll(unheard)];
        report_say(report, SEVERITY_WARNING, NOWHERE,
                   "nothing hears the output \"%s\": give -o %s=PORT, or connect it by hand", name,
                   name);
    }
}

void ports_report_notices(Ports *ports, const Report *report)
{
    for (PortsNotice notice; ports_notice(ports, &notice);) {
        report_say(report, notice.warning ? SEVERITY_WARNING : SEVERITY_HINT, NOWHERE, "%s",
                   notice.text);
    }
}
