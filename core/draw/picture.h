// A picture that explains a program: what it reads above, what it plays below, and how the one
// becomes the other.
#ifndef TUILE_CORE_DRAW_PICTURE_H
#define TUILE_CORE_DRAW_PICTURE_H

#include "core/draw/svg.h"
#include "core/program/render.h"

// Adds it to `svg`, which is empty. Free that whether this succeeds or not.
bool picture_draw(const Program *program, const FileOptions *options, Markup *svg,
                  const Report *report);

#endif
