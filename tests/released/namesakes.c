// A plugin of the first release that has every later word as a function, and as a choice.
// released_words.sh gives it the words, as WORDS(X).
#include <tuile/plugin.h>

#ifndef WORDS
#define WORDS(X) X(word)
#define AS_FUNCTIONS
#endif

static void raise_by(const TuileHost *host, const TuileEvent *event, int64_t semitones)
{
    TuileEvent raised = *event;
    raised.data1 = (uint8_t)(raised.data1 + semitones);
    host->emit(host, &raised);
}

static void raise_a_tone(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    raise_by(host, event, 2);
}

// The note tells which was chosen.
static void raise_by_choice(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    raise_by(host, event, host->args[0].whole % 50);
}

#define STRING(word) #word,
#define FUNCTION(word) &(const TuileTransform){.name = #word, .process = raise_a_tone},

static const char *const words[] = {WORDS(STRING) NULL};
static const TuileParam which = {"which", TUILE_CHOICE, .names = words};
static const TuileTransform choose = {"choose_word", .params = &which, .param_count = 1,
                                      .process = raise_by_choice};

#ifdef AS_FUNCTIONS
static const TuileTransform *const transforms[] = {&choose, WORDS(FUNCTION) NULL};
#else
static const TuileTransform *const transforms[] = {&choose, NULL};
#endif

const TuileLibrary tuile_plugin = {TUILE_ABI, "namesakes", "1", transforms};
