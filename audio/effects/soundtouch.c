#include "audio/effects/soundtouch.h"

#include "base/system/library.h"

// In the order of the struct.
static const char methods[] = "_ZN10soundtouch10SoundTouchC1Ev\0"
                              "_ZN10soundtouch10SoundTouchD1Ev\0"
                              "_ZN10soundtouch10SoundTouch11setChannelsEj\0"
                              "_ZN10soundtouch10SoundTouch13setSampleRateEj\0"
                              "_ZN10soundtouch10SoundTouch8setTempoEd\0"
                              "_ZN10soundtouch10SoundTouch10setSettingEii\0"
                              "_ZNK10soundtouch10SoundTouch10getSettingEi\0"
                              "_ZN10soundtouch10SoundTouch10putSamplesEPKfj\0"
                              "_ZN10soundtouch10SoundTouch14receiveSamplesEPfj\0"
                              "_ZN10soundtouch10SoundTouch5clearEv\0";

// One release has two file names: its CMake build numbers it 2, and its Autotools build 1.
static const char *const files[] = {"libSoundTouch.so.2", "libSoundTouch.dylib",
                                    "libSoundTouch.so.1"};

bool soundtouch_load(SoundTouch *library, const Report *report)
{
    KeptError error;
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        if (library_load(library, files[i], methods, "SoundTouch (libsoundtouch1 on Debian)",
                         NOWHERE, keep_error(&error))) {
            return true;
        }
    }
    return report_error(report, NOWHERE, "%s", error.text);
}
