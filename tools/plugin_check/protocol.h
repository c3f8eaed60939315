// How `tuile plugins check` and its child talk.
//
// The child is run as `tuile-trial FILE INDEX`, tries that one transform of the file, and writes
// lines to TRIAL_CHANNEL. The first character of each says what the rest is.
#ifndef TUILE_TOOLS_PLUGIN_CHECK_PROTOCOL_H
#define TUILE_TOOLS_PLUGIN_CHECK_PROTOCOL_H

#define TRIAL_PROGRAM "tuile-trial"

enum { TRIAL_CHANNEL = 3, TRIAL_LINE_SIZE = 512 };

enum {
    TRIAL_COUNT = 'c', // Of transforms in the file.
    TRIAL_NAME = 'n',
    TRIAL_DOING = 'd', // What it begins now, as words to follow "while".
    TRIAL_FAULT = 'f',
    TRIAL_NOTE = 'u', // For the author, and no fault.
    TRIAL_END = 'e', // A digest of all that the transform gave.
};

#endif
