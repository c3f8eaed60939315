// The target `card`: the text in which ALSA tells how full a card's buffers are.
#include "tests/fuzz/fuzz.h"

#include "midi/ports/alsa/card_text.h"

#include <stdlib.h>
#include <string.h>

// The result is taken from a count of bytes sent, and multiplied by a byte's time.
void fuzz_card(Bytes input)
{
    char *text = calloc(input.size + 1, 1);
    REQUIRE(text);
    if (input.size > 0) {
        memcpy(text, input.bytes, input.size);
    }
    for (int subdevice = -1; subdevice <= 10; subdevice++) {
        const int64_t unread = card_text_unread(text, subdevice);
        REQUIRE(unread >= (subdevice < 0 ? 0 : -1) && unread <= CARD_TEXT_LARGEST);
        REQUIRE(unread <= 0 || strstr(text, "Avail"));
    }
    free(text);
}
