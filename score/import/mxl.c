// Compressed MusicXML: a zip archive whose META-INF/container.xml names the main file.
#include "score/import/musicxml.h"

#ifdef ZIP_LIBRARY

#include "base/system/library.h"

#include <zip.h>

#define FUNCTIONS(F)                                                                               \
    F(zip_discard)                                                                                 \
    F(zip_fclose)                                                                                  \
    F(zip_fopen)                                                                                   \
    F(zip_fread)                                                                                   \
    F(zip_open_from_source)                                                                        \
    F(zip_source_buffer_create)                                                                    \
    F(zip_source_free)                                                                             \
    F(zip_stat)

typedef struct {
    struct {
        FUNCTIONS(LIBRARY_POINTER)
    } lib;
    zip_t *zip;
    Arena *arena;
    const char *name;
    const Report *report;
} Archive;

static bool extract(const Archive *archive, const char *path, Bytes *file)
{
    zip_stat_t entry;
    if (archive->lib.zip_stat(archive->zip, path, 0, &entry) != 0) {
        return report_error(archive->report, NOWHERE, "%s is not compressed MusicXML: it has no %s",
                            archive->name, path);
    }
    if (entry.size > XML_SIZE_LIMIT) {
        return report_error(archive->report, NOWHERE,
                            "%s in %s is larger than the limit of %zu MiB", path, archive->name,
                            XML_SIZE_LIMIT >> 20);
    }
    uint8_t *bytes = arena_array(archive->arena, entry.size + 1, 1);
    if (!bytes) {
        return report_no_memory(archive->report);
    }
    zip_file_t *opened = archive->lib.zip_fopen(archive->zip, path, 0);
    // The read that finds the end is the one that verifies the checksum.
    const bool whole = opened &&
                       archive->lib.zip_fread(opened, bytes, entry.size) == (int64_t)entry.size &&
                       archive->lib.zip_fread(opened, bytes + entry.size, 1) == 0;
    if (opened) {
        archive->lib.zip_fclose(opened);
    }
    *file = (Bytes){bytes, entry.size};
    return whole || report_error(archive->report, NOWHERE, "%s in %s is damaged or encrypted", path,
                                 archive->name);
}

static bool extract_main_file(const Archive *archive, Bytes *file)
{
    static const char container[] = "META-INF/container.xml";
    Document document;
    if (!extract(archive, container, file) ||
        !xml_read(archive->arena, container, *file, &document, archive->report)) {
        return false;
    }
    const char *path =
        xml_attribute(xml_child(xml_child(document.root, "rootfiles"), "rootfile"), "full-path");
    return path ? extract(archive, path, file)
                : report_error(archive->report, document.root->place, "%s names no main file",
                               archive->name);
}

bool mxl_unpack(Arena *arena, const char *name, Bytes zipped, Bytes *file, const Report *report)
{
    Archive archive = {.arena = arena, .name = name, .report = report};
    if (!library_load(&archive.lib, ZIP_LIBRARY, FUNCTIONS(LIBRARY_NAME), "libzip", NOWHERE,
                      report)) {
        return false;
    }
    zip_source_t *source = archive.lib.zip_source_buffer_create(zipped.bytes, zipped.size, 0, NULL);
    archive.zip = source ? archive.lib.zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL;
    if (!archive.zip) {
        archive.lib.zip_source_free(source);
        return report_error(report, NOWHERE, "%s is a damaged zip archive: export it again", name);
    }
    const bool unpacked = extract_main_file(&archive, file);
    archive.lib.zip_discard(archive.zip);
    return unpacked;
}

#else

bool mxl_unpack(Arena *arena, const char *name, Bytes zipped, Bytes *file, const Report *report)
{
    (void)arena, (void)zipped, (void)file;
    return report_error(report, NOWHERE,
                        "%s is compressed, and this build has no libzip: unzip it first", name);
}

#endif
