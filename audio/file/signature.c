// Tells a file of sound by its first bytes, also in a build with no sound.
#include "audio/audio.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

bool is_sound_file(const char *path)
{
    struct stat status;
    const bool regular = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    const int file = regular ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0) {
        return false;
    }
    uint8_t start[SOUND_SIGNATURE_SIZE];
    const ssize_t size = read(file, start, sizeof start);
    close(file);
    return size > 0 && looks_like_sound((Bytes){start, (size_t)size});
}
