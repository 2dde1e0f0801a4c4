#!/usr/bin/env bash
# Runs Python for Windows, with this checkout of partrev in it, under Wine:
#
#   tools/wine.sh -m partrev --version
#   tools/wine.sh -m pytest tests/repo
#
# It needs micromamba, and Debian's wine, wine64 and binutils-mingw-w64-x86-64. Run `python3 run.py lint` once first,
# for uv. The first run sets everything up in the cache folder, and \\server\share is the folder `share` in there.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
home=${PARTREV_WINE:-${XDG_CACHE_HOME:-$HOME/.cache}/partrev-wine}
python=$home/python
export WINEPREFIX=$home/prefix WINEDEBUG=-all WINEPATH="Z:$python;Z:$python/Library/bin"
export WINEDLLOVERRIDES="ucrtbase=n,b;mscoree=;mshtml="  # numpy calls a function that Wine's own ucrtbase lacks

set_up() {
  mkdir -p "$home/share"
  wineboot -i
  winecfg -v win10
  mkdir -p "$WINEPREFIX/dosdevices/unc/server"
  ln -sfn "$home/share" "$WINEPREFIX/dosdevices/unc/server/share"
  micromamba create -y -q -p "$python" --platform win-64 -c conda-forge python=3.11
  # Wheels that are written in Rust take their random numbers from a library that Wine 8 does not have.
  printf 'LIBRARY bcryptprimitives\nEXPORTS ProcessPrng = advapi32.SystemFunction036\n' > "$home/prng.def"
  x86_64-w64-mingw32-ld --shared -e 0 "$home/prng.def" -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
}

install() {
  local uv
  uv=$(PATH=$PATH:$root/.uv/bin command -v uv)
  "$uv" export -q --frozen --project "$root" --no-emit-project --no-hashes -o "$home/requirements.txt"
  "$uv" pip install -q --target "$python/Lib/site-packages" --python-platform windows --python-version 3.11 \
    --only-binary :all: -r "$home/requirements.txt"
  "$uv" pip install -q --target "$python/Lib/site-packages" --no-deps --editable "$root"
  cp "$root/uv.lock" "$home/uv.lock"
}

[ -e "$home/uv.lock" ] || set_up >&2
cmp -s "$root/uv.lock" "$home/uv.lock" || install >&2
echo "Z:$root/src" > "$python/Lib/site-packages/partrev.pth"  # a path with no drive is not found from another one
# Wine cannot hand on a Linux file as a standard stream, but it can a pipe.
: | env -u PARTREV_FREECAD -u PARTREV_CORPUS wine "$python/python.exe" "$@" 2>&1 | cat
