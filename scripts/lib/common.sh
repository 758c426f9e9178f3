# shellcheck shell=bash disable=SC2034  # The scripts that source this file use the names.
# What every script shares: where things are, installing packages, and building.

set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
# Each kind of build has a folder of its own under this one.
builds=${ACARUN_BUILDS:-$root/build-scripts}
# What is downloaded for the aarch64 guest. Several checkouts can share it.
guest=${ACARUN_GUEST:-$builds/guest}
guest_kernel=${GUEST_KERNEL:-linux-image-cloud-arm64}
# shellcheck source=scripts/lib/packages.sh
. "$root/scripts/lib/packages.sh"

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }

die() {
  say "$@"
  exit "${failure_status:-1}"
}

# Answers an option that the script does not know, or --help, with the comment at its top.
show_usage() {
  sed -n '2,/^$/s/^# \?//p' "$0"
  [[ $1 == -h || $1 == --help ]] && exit 0
  exit 2
}

# Runs a command with no input, and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) && return
  printf '%s\n' "$output" >&2
  return 1
}

missing_packages() {
  # shellcheck disable=SC2016  # The fields are dpkg-query's.
  comm -23 <(printf '%s\n' "$@" | sort -u) \
    <(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null |
      sed -n 's/^installed //p' | sort -u)
}

# Installs those of the named Debian packages that are missing.
need_packages() {
  # On other systems the build itself names what it lacks.
  command -v dpkg-query >/dev/null || return 0
  local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0

  local advice="As root, run: apt-get update && apt-get install ${missing[*]}"
  say "installing ${missing[*]}"
  if ((EUID != 0)); then
    { command -v sudo >/dev/null && sudo true </dev/null; } ||
      die "packages are missing, and sudo cannot be used. $advice"
    apt=(sudo "${apt[@]}")
  fi
  # One unreachable source fails the update, though the packages may come from another.
  quietly "${apt[@]}" update || true
  quietly "${apt[@]}" install -y --no-install-recommends "${missing[@]}" ||
    die "the packages could not be installed. $advice"
}

# configure FOLDER [MESON_OPTION...]: sets a build folder up, unless it already has these options.
configure() (
  local folder=$1
  shift
  local wanted="$root ${CXX:-} ${CXXFLAGS:-} $*"
  mkdir -p "$builds" || die "set ACARUN_BUILDS to a folder that you can write to"
  exec 9>"$folder.lock"
  flock 9
  [[ -f $folder/configured && $(<"$folder/configured") == "$wanted" ]] && return
  rm -rf "$folder"
  quietly meson setup "$folder" "$root" "$@" || die "meson setup failed"
  echo "$wanted" >"$folder/configured"
)

# build NAME [MESON_OPTION...]: brings $builds/NAME up to date, silently if it already is.
# With `only` set to a regular expression, it builds just the programs whose paths match.
build() {
  local folder=$builds/$1 targets=()
  shift
  configure "$folder" "$@"
  if [[ -n ${only:-} ]]; then
    quietly ninja -C "$folder" build.ninja
    mapfile -t targets < <(ninja -C "$folder" -t targets rule cpp_LINKER | grep -E "$only")
  fi
  [[ $(ninja -C "$folder" -n "${targets[@]}" 2>&1 </dev/null) == *"no work to do"* ]] && return
  say "building in $folder"
  quietly flock -o "$folder.lock" ninja -C "$folder" -k 0 -j "${JOBS:-$(nproc)}" "${targets[@]}" ||
    die "the build failed"
}

# Flags in CXXFLAGS take the place of the release build's own.
build_native() { build "$@" ${CXXFLAGS:+--buildtype=plain}; }
