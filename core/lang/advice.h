// What to tell someone whose first guess was wrong. Advice that is followed must not lead back to
// the mistake, nor to a program that runs and means something else.
#ifndef TUILE_CORE_LANG_ADVICE_H
#define TUILE_CORE_LANG_ADVICE_H

#include "core/lang/type.h"
#include "core/lang/value.h"

// For a value of the wrong kind: adds to `text` what follows "take needs a duration".
void advise_on_kind(const char *function, const char *parameter, const Type *type, Value value,
                    char *text, size_t size);

// For a number that does not fit, and was probably meant as something else. Or NULL.
const char *advice_on_amount(const char *function, Ratio amount);

// For a word after a number that is no unit.
const char *advice_on_unit(const char *word, size_t size);

// For a call whose arguments do not fit: what follows the usual message. May be "".
const char *advice_on_call(const char *function);

// Whether a word after a dot ends a file's name, and is no call without its brackets.
bool is_file_ending(const char *word);

// The field of a message that other tools call so, or NULL.
const char *advice_on_field(const char *word);

#endif
