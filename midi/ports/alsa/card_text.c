#include "midi/ports/alsa/card_text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The number after the next `label` that begins before `end`, or -1.
static int64_t field(const char *text, const char *end, const char *label)
{
    const char *found = strstr(text, label);
    const char *colon = found && found < end ? strchr(found, ':') : NULL;
    const long long number = colon && colon < end ? strtoll(colon + 1, NULL, 10) : -1;
    return number >= 0 && number <= CARD_TEXT_LARGEST ? number : -1;
}

// "Avail" is the room in an output, and the unread bytes in an input. Only those that are open have
// it. Outputs come first.
int64_t card_text_unread(const char *text, int subdevice)
{
    const char *inputs = strstr(text, "\nInput ");
    const char *end = text + strlen(text);
    if (subdevice < 0) {
        int64_t most = 0;
        for (const char *at = inputs; at && (at = strstr(at + 1, "  Avail"));) {
            const int64_t unread = field(at, end, "Avail");
            most = unread > most ? unread : most;
        }
        return most;
    }
    char title[32];
    snprintf(title, sizeof title, "\nOutput %d\n", subdevice);
    const char *section = strstr(text, title);
    const char *next = section ? strstr(section + 1, "\nOutput ") : NULL;
    end = next ? next : inputs ? inputs : end;
    const int64_t size = section ? field(section, end, "Buffer size") : -1;
    const int64_t room = section ? field(section, end, "Avail") : -1;
    return room >= 0 && size >= room ? size - room : -1;
}
