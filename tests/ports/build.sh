#!/usr/bin/env bash
# build.sh FOLDER MPY_CROSS builds two 32-bit MicroPythons from Debian's sources:
#   micropython   the unix port, with a chip's floats, and with TLS in its own heap as on an RP2040
#   pico.bin      the rp2 port, with a Pico W's flash and heap, for rp2040js in node_modules
set -euo pipefail
SUITE=trixie
TOOLS="cmake dpkg-dev gcc-multilib gcc-arm-none-eabi libstdc++-arm-none-eabi-newlib"
out=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

if ! dpkg -s $TOOLS >/dev/null 2>&1; then
  [ "$(id -u)" = 0 ] || { echo "These tests need: sudo apt-get install $TOOLS npm" >&2; exit 1; }
  apt-get update -qq
  apt-get install -y -qq --no-install-recommends $TOOLS libnewlib-arm-none-eabi
fi
command -v npm >/dev/null || apt-get install -y -qq --no-install-recommends npm

# An apt of its own, on the system's mirror, so that the system's packages stay as they are.
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m1 '/debian/$')
keys=signed-by=/usr/share/keyrings/debian-archive-keyring.gpg
printf "%s [$keys] $mirror $SUITE main\n" deb deb-src >sources.list
mkdir -p lists/partial && touch status
debian() {
  apt-get -qq -o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts=- \
    -o Dir::State::Lists="$work/lists" -o Dir::State::status="$work/status" -o Dir::Cache="$work" \
    -o APT::Architecture=i386 -o APT::Architectures=i386 -o Acquire::Languages=none \
    -o APT::Sandbox::User="$(id -un)" "$@"
}
debian update
debian source --download-only micropython mbedtls
debian download pico-sdk-source tinyusb-source libffi-dev
mkdir source root
tar xf micropython_*.orig.tar.* -C source --strip-components 1
tar xf mbedtls_*.orig.tar.* -C source/lib/mbedtls --strip-components 1
for package in *.deb; do dpkg -x "$package" root; done
cp -r root/usr/src/tinyusb/* source/lib/tinyusb
touch source/lib/micropython-lib/README.md # nothing is taken from it
export MAKEFLAGS="--jobs $(nproc) --silent"

cd source/ports/unix
sed -i 's/defined(MICROPY_UNIX_COVERAGE)/1/' mbedtls/mbedtls_config_port.h
make MICROPY_FORCE_32BIT=1 MICROPY_PY_BTREE=0 FROZEN_MANIFEST= CWARN= \
  CFLAGS_EXTRA="-DMICROPY_FLOAT_IMPL=MICROPY_FLOAT_IMPL_FLOAT -DMBEDTLS_ECP_NIST_OPTIM" \
  LIBFFI_CFLAGS="-I$work/root/usr/include/i386-linux-gnu" \
  LIBFFI_LDFLAGS="$work/root/usr/lib/i386-linux-gnu/libffi_pic.a"
cp build-standard/micropython "$out"

# rp2040js comes with no boot ROM, so the compiler's own arithmetic takes the place of the ROM's.
cd ../rp2
sed -i -e '/_rp2040\.[Sc]$/d; /^ *pico_wrap_function/d; /-Werror$/d; /^pico_add_extra_outputs/d' CMakeLists.txt
: >libm_extra.c
printf 'pico_set_%s_implementation(firmware compiler)\n' double mem_ops bit_ops >>CMakeLists.txt
sed -i 's/1408 \* 1024/848 * 1024/' boards/RPI_PICO/mpconfigboard.h
echo 'freeze("$(PORT_DIR)/modules", ("_boot.py", "rp2.py"))' >boards/manifest.py
cmake -B build -DPICO_SDK_PATH_OVERRIDE="$work/root/usr/src/pico-sdk" -DPICO_NO_PICOTOOL=1 \
  -DMICROPY_C_HEAP_SIZE=30080 # of no use here, as a Pico W's network memory is
MICROPY_MPYCROSS=$2 make -C build
arm-none-eabi-objcopy -O binary build/firmware.elf "$out/pico.bin"

npm install --silent --no-save --ignore-scripts --prefix "$out" rp2040js@1.4.3
