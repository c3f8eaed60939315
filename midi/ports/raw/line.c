#include "midi/ports/raw/line.h"

#include <errno.h>

#ifdef __linux__

#include <asm/termbits.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include <sound/asound.h>

static int64_t card_room(int descriptor)
{
    struct snd_rawmidi_status status = {.stream = SNDRV_RAWMIDI_STREAM_OUTPUT};
    return ioctl(descriptor, SNDRV_RAWMIDI_IOCTL_STATUS, &status) == 0 ? (int64_t)status.avail : -1;
}

Line line_of(int descriptor)
{
    struct stat status;
    const mode_t mode = fstat(descriptor, &status) == 0 ? status.st_mode : 0;
    if (!S_ISCHR(mode)) {
        return (Line){.kind = S_ISFIFO(mode) ? LINE_PIPE : LINE_OTHER};
    }
    if (isatty(descriptor)) {
        return (Line){.kind = LINE_SERIAL};
    }
    const int64_t buffer = card_room(descriptor);
    return (Line){buffer > 0 ? LINE_CARD : LINE_OTHER, buffer};
}

int64_t line_unsent(int descriptor, Line line)
{
    if (line.kind == LINE_CARD) {
        const int64_t room = card_room(descriptor);
        return room >= 0 && room < line.buffer ? line.buffer - room : 0;
    }
    int count = 0;
    const bool told = line.kind != LINE_OTHER &&
                      ioctl(descriptor, line.kind == LINE_PIPE ? FIONREAD : TIOCOUTQ, &count) == 0;
    return told ? count : 0;
}

uint32_t line_baud(int descriptor)
{
    struct termios2 line;
    return ioctl(descriptor, TCGETS2, &line) == 0 ? line.c_ospeed : 0;
}

// A driver takes the nearest speed that it has, and says so only when asked.
bool line_set_baud(int descriptor, uint32_t baud)
{
    struct termios2 line;
    if (ioctl(descriptor, TCGETS2, &line) != 0) {
        return false;
    }
    line.c_cflag = (line.c_cflag & ~(tcflag_t)(CBAUD | CIBAUD | CSTOPB | CRTSCTS)) | BOTHER;
    line.c_ispeed = line.c_ospeed = baud;
    if (ioctl(descriptor, TCSETS2, &line) != 0) {
        return false;
    }
    const uint32_t got = line_baud(descriptor);
    errno = EINVAL;
    return (got > baud ? got - baud : baud - got) <= baud / 50;
}

#else

#include <termios.h>

Line line_of(int descriptor)
{
    (void)descriptor;
    return (Line){.kind = LINE_OTHER};
}

int64_t line_unsent(int descriptor, Line line)
{
    (void)descriptor, (void)line;
    return 0;
}

// On the BSDs and macOS, a speed is its own number.
uint32_t line_baud(int descriptor)
{
    struct termios line;
    return tcgetattr(descriptor, &line) == 0 ? (uint32_t)cfgetospeed(&line) : 0;
}

bool line_set_baud(int descriptor, uint32_t baud)
{
    struct termios line;
    return tcgetattr(descriptor, &line) == 0 && cfsetispeed(&line, baud) == 0 &&
           cfsetospeed(&line, baud) == 0 && tcsetattr(descriptor, TCSANOW, &line) == 0;
}

#endif
