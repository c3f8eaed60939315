// `tuile ports`: the ports that `tuile live` can connect to.
#include "midi/ports/ports.h"
#include "tools/cli/arguments.h"

static void print_port(const OutsidePort *port)
{
    fputs("  ", stdout);
    if (port->number >= 0) {
        printf("%3d:%-3d ", port->client_number, port->number);
    }
    if (port->client[0]) {
        print_visibly(stdout, port->client);
        putchar(':');
    }
    print_visibly(stdout, port->name);
    putchar('\n');
}

static void print_side(const PortList *list, PortDirection direction)
{
    bool any = false;
    puts(direction == PORT_INPUT ? "Inputs, for -i:" : "Outputs, for -o:");
    for (size_t i = 0; i < list->count; i++) {
        const OutsidePort *port = &list->items[i];
        if (direction == PORT_INPUT ? port->readable : port->writable) {
            print_port(port);
            any = true;
        }
    }
    if (!any) {
        puts("  (none)");
    }
}

static int list_ports(const Arguments *arguments)
{
    const char *backend = argument(arguments, "backend", 0);
    if (argument_count(arguments, WORD) > 0) {
        return wrong_call("ports", "ports takes only --backend, not %s",
                          argument(arguments, WORD, 0));
    }
    PortList list;
    KeptError error;
    if (!ports_has_backend(backend, keep_error(&error))) {
        return wrong_call("ports", "%s", error.text);
    }
    if (!ports_list(backend, &list, &terminal)) {
        return EXIT_BAD_INPUT;
    }
    print_side(&list, PORT_INPUT);
    print_side(&list, PORT_OUTPUT);
    port_list_free(&list);
    return EXIT_DONE;
}

static int run(int argc, char **argv)
{
    static const Option options[] = {{"backend", 0, OPTION_VALUE}, {0}};
    return with_arguments("ports", argc, argv, options, list_ports);
}

const Subcommand ports_subcommand = {
    .name = "ports",
    .summary = "List the MIDI ports that live can connect to",
    .usage = "Usage: tuile ports [--backend alsa|jack|rtmidi|raw]\n"
             "\n"
             "Lists the ports of devices and of other programs. Give tuile live a port's\n"
             "name, any part of it that no other has, or its numbers.\n",
    .run = run,
};
