// How `tuile plugins check` and its child talk.
//
// The child is run as `tuile-trial FILE INDEX`, tries that one transform of the file, and writes
// lines to CHECK_CHANNEL. The first character of each says what the rest is.
#ifndef TUILE_TOOLS_PLUGIN_CHECK_PROTOCOL_H
#define TUILE_TOOLS_PLUGIN_CHECK_PROTOCOL_H

#define CHECK_PROGRAM "tuile-trial"

enum { CHECK_CHANNEL = 3, CHECK_LINE_SIZE = 512 };

enum {
    CHECK_COUNT = 'c', // Of transforms in the file.
    CHECK_NAME = 'n',
    CHECK_DOING = 'd', // What it begins now, as words to follow "while".
    CHECK_FAULT = 'f',
    CHECK_NOTE = 'u', // For the author, and no fault.
    CHECK_END = 'e',  // A digest of all that the transform gave.
};

#endif
