#include "base/formats.h"

#include <string.h>
#include <strings.h>

typedef struct {
    const char *name;
    const char *extensions; // The usual one first.
} Format;

// Those that are written come first, in the order of their enum.
static const Format formats[] = {
    {"MIDI", ".mid.midi.smf.kar.rmi"},
    {"an interactive score", ".xml"},
    {"SVG", ".svg"},
    {"sound", ".wav.wave.flac.aif.aiff.aifc.ogg.oga.mp3.opus.m4a.aac"},
    {"MusicXML", ".musicxml.mxl"},
    {"a Tuile program or case", ".tuile.case"},
    {"a SoundFont", ".sf2.sf3"},
    {"another kind of picture", ".png.jpg.jpeg.gif.bmp.webp.tif.tiff.svgz"},
    {"a document", ".pdf.ps.eps.html.htm"},
    {"another program's notation", ".mscz.mscx.sib.ly.abc.mei"},
    {"other data", ".json.csv.zip.gz"},
};

static bool is_listed(const char *list, const char *extension)
{
    for (size_t size = 0; *list; list += size) {
        size = 1 + strcspn(list + 1, ".");
        if (size == strlen(extension) && strncasecmp(list, extension, size) == 0) {
            return true;
        }
    }
    return false;
}

bool format_check_name(const char *path, Written written, const Report *report)
{
    const Format *own = &formats[written];
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < sizeof formats / sizeof *formats; i++) {
        if (&formats[i] != own && is_listed(formats[i].extensions, dot)) {
            return report_error(report, NOWHERE,
                                "cannot write %s: this is %s, and %s means %s, so end its name "
                                "with %.4s",
                                path, own->name, dot, formats[i].name, own->extensions);
        }
    }
    return true;
}
