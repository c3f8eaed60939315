// A short cut for a program that only changes each event of one file where it stands: the file is
// copied track by track, with no merging. It gives the same bytes as the renderer.
#ifndef TUILE_CORE_PROGRAM_DIRECT_H
#define TUILE_CORE_PROGRAM_DIRECT_H

#include "core/program/smf_output.h"

bool direct_suits(const Program *program, Resolution resolution);

// False if the file needs the renderer after all. The output is then spoilt.
bool direct_render(const Program *program, Resolution resolution, SmfOutput *smf_output,
                   Losses *losses);

#endif
