# shellcheck shell=bash
# What tools/run, tools/test and tools/lint share: the Debian packages, and a quiet build.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
JOBS=$(getconf _NPROCESSORS_ONLN)

# shellcheck disable=SC2034 # Each script reads the lists that it needs.
{
    BUILD_PACKAGES=(gcc libc6-dev cmake ninja-build pkgconf
        libasound2-dev libjack-jackd2-dev librtmidi-dev
        libsndfile1-dev libsoxr-dev libsoundtouch1 libfluidsynth-dev
        libxml2-dev liblo-dev libzip-dev)
    LINT_PACKAGES=(git clang-format clang-tidy shellcheck)
    TEST_PACKAGES=(g++ make libcmocka-dev midicsv python3-mido openttd-openmsx
        jackd2 pipewire-bin pipewire-jack tmux mma fluidsynth procps
        libxml2-utils liblo-tools zip sox soundstretch timgm6mb-soundfont time
        clang dpkg-dev file groff-base zsh valgrind git)
    BROWSER_PACKAGES=(chromium fonts-dejavu-core)
    WASM_PACKAGES=(cmake ninja-build clang lld wasi-libc libclang-rt-dev-wasm32)
    DAW_BUILD_PACKAGES=(g++ dpf-source libimgui-dev lv2-dev liblilv-dev libgl-dev libx11-dev)
    DAW_HOST_PACKAGES=(ardour qtractor jalv lilv-utils sordi
        xvfb xdotool netpbm libgl1-mesa-dri libglx-mesa0 fonts-dejavu-core)
    EMULATOR_PACKAGES=(alsa-utils qemu-system-x86 kmod xz-utils
        gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
}

say() {
    echo "${0##*/}: $*" >&2
}

die() {
    say "$@"
    exit 1
}

# JACK 1 serves as well as JACK 2, and installing one would remove the other.
is_installed() {
    local names=("$1")
    case $1 in
    libjack-jackd2-dev) names+=(libjack-dev) ;;
    jackd2) names+=(jackd1) ;;
    esac
    [[ $(dpkg-query --show --showformat '<${db:Status-Status}>' "${names[@]}" 2>/dev/null) == \
        *'<installed>'* ]]
}

# quietly COMMAND...: shows what it printed only if it fails, less a build's lines of progress.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || {
        grep -Ev '^\[ *[0-9]+(/[0-9]+|%)\] ' <<<"$output" >&2
        return 1
    }
}

apt_get() {
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get --yes --quiet -o DPkg::Lock::Timeout=300 "$@"
}

# need PACKAGE...: installs those that are missing. Where it cannot, it names them and goes on,
# since they may be there in another form, and several are optional.
need() {
    local package missing=()
    if ! type dpkg-query apt-get >/dev/null 2>&1; then
        NOT_INSTALLED="what Debian calls $*"
        return
    fi
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" = 0 ] || type sudo >/dev/null 2>&1; then
        say "installing ${missing[*]}"
        apt_get update || true # One dead source should not stop the others.
        apt_get install --no-install-recommends --no-remove "${missing[@]}" && return
    fi
    NOT_INSTALLED="${missing[*]}"
    say "missing; as root, run: apt-get install $NOT_INSTALLED"
}

cannot() {
    die "cannot $1${NOT_INSTALLED:+: install $NOT_INSTALLED}"
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
    local folder=$1 generator=()
    shift
    if [ ! -e "$folder/CMakeCache.txt" ] && type ninja >/dev/null 2>&1; then
        generator=(-G Ninja)
    fi
    quietly cmake -S "$ROOT" -B "$folder" ${generator[@]+"${generator[@]}"} "$@" ||
        cannot "set up the build"
}

# build FOLDER [TARGET...]
build() {
    local folder=$1
    shift
    quietly cmake --build "$folder" --parallel "$JOBS" ${1+--target "$@"} || cannot build
}
