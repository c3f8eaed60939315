// Finding things in a tree of elements.
#include "score/xml.h"

#include <string.h>

#define SPACE " \t\n"

static const Element *first_named(const Element *element, const char *name)
{
    while (element && strcmp(element->name, name) != 0) {
        element = element->next;
    }
    return element;
}

const Element *xml_child(const Element *element, const char *name)
{
    return element ? first_named(element->first, name) : NULL;
}

const Element *xml_next(const Element *element)
{
    return element ? first_named(element->next, element->name) : NULL;
}

const char *xml_attribute(const Element *element, const char *name)
{
    for (size_t i = 0; element && element->attributes[i]; i += 2) {
        if (strcmp(element->attributes[i], name) == 0) {
            return element->attributes[i + 1];
        }
    }
    return NULL;
}

const char *xml_text(const Element *element, const char *child)
{
    const Element *found = xml_child(element, child);
    return found ? found->text : "";
}

static const char *skip_space(const char *at)
{
    while (*at == ' ' || *at == '\t' || *at == '\n') {
        at++;
    }
    return at;
}

Place xml_text_place(const Element *element)
{
    static const char section[] = "<![CDATA[";
    const Text *text = element->place.text;
    if (!element->body) {
        return element->place;
    }
    const char *at = skip_space(text->chars + element->body);
    if (strncmp(at, section, strlen(section)) == 0) {
        at = skip_space(at + strlen(section));
    }
    return (Place){text, (size_t)(at - text->chars)};
}

// The parser has accepted this tag, so its syntax needs no checking.
bool xml_locate(const Element *element, const char *name, size_t *offset, size_t *size)
{
    const char *chars = element->place.text->chars;
    const char *at = chars + element->place.offset;
    if (!element->body) {
        return false;
    }
    for (at = skip_space(at + strcspn(at, SPACE "/>")); *at != '/' && *at != '>';) {
        const bool found =
            strcspn(at, SPACE "=") == strlen(name) && !strncmp(at, name, strlen(name));
        const char *quote = at + strcspn(at, "'\"");
        *offset = (size_t)(quote + 1 - chars);
        *size = strcspn(quote + 1, *quote == '"' ? "\"" : "'");
        if (found) {
            return true;
        }
        at = skip_space(quote + *size + 2);
    }
    return false;
}
