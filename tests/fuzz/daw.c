// The target `daw`: the plugin's state, as someone's project would hand it over.
#include "tests/fuzz/fuzz.h"

#include "hosts/daw/project.h"

// What is read is written, and that reads back as the same.
static void read_project(const void *bytes, size_t size)
{
    DawProject project;
    DawBytes first = {0};
    DawBytes second = {0};
    if (!daw_project_read(&project, bytes, size)) {
        REQUIRE(daw_timing_is_valid(project.timing));
        for (size_t i = 0; i < DAW_PARAMETERS; i++) {
            REQUIRE(project.values[i] == daw_parameter_fit(i, project.values[i]));
        }
        REQUIRE(daw_project_write(&project, &first));
        daw_project_free(&project);
        REQUIRE(!daw_project_read(&project, first.bytes, first.size));
        REQUIRE(daw_project_write(&project, &second) && daw_bytes_equal(&first, &second));
    }
    daw_project_free(&project);
    daw_bytes_free(&first);
    daw_bytes_free(&second);
}

// Few changes leave the checksum right, so each input is also tried with one that is.
void fuzz_daw(Bytes input)
{
    DawBytes mended = {0};
    read_project(input.bytes, input.size);
    daw_bytes_add(&mended, input.bytes, input.size < 4 ? 0 : input.size - 4);
    REQUIRE(daw_bytes_add_u32(&mended, daw_hash(DAW_HASH_START, mended.bytes, mended.size)));
    read_project(mended.bytes, mended.size);
    daw_bytes_free(&mended);
}
