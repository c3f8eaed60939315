// XML as a small tree that remembers where each element stands in its file.
#ifndef TUILE_SCORE_XML_H
#define TUILE_SCORE_XML_H

#include "score/encoding.h"

#define XML_SIZE_LIMIT ((size_t)64 << 20)

typedef struct Element Element;

struct Element {
    const char *name;        // With its prefix, if it has one.
    const char **attributes; // A name, its value, and so on; ends with NULL.
    const char *text;        // What stands between its children, trimmed.
    Element *parent;
    Element *first; // Child.
    Element *next;  // Sibling.
    Place place;    // Of its `<`, or of the entity that gave it.
    size_t body;    // The offset of what follows its start tag; 0 if an entity gave it.
};

typedef struct {
    const Element *root;
    Bytes source; // The file as UTF-8. A place's offset counts in this too.
    Encoding encoding;
} Document;

// Reads nothing but `file`: an external DTD is ignored, and using an external entity is an error.
bool xml_read(Arena *arena, const char *name, Bytes file, Document *document, const Report *report);

// Each takes NULL for an element, and gives NULL for what is absent.
const Element *xml_child(const Element *element, const char *name);
const Element *xml_next(const Element *element); // The next sibling of the same name.
const char *xml_attribute(const Element *element, const char *name);

// The text of a child, or "".
const char *xml_text(const Element *element, const char *child);

// Where an element's text begins.
Place xml_text_place(const Element *element);

// Where an attribute's value is written. False if it comes from an entity or a default.
bool xml_locate(const Element *element, const char *name, size_t *offset, size_t *size);

#define XML_EACH(each, parent, name)                                                               \
    for (const Element *(each) = xml_child((parent), (name)); (each); (each) = xml_next(each))

#endif
