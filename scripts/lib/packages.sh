# shellcheck shell=bash disable=SC2034  # The scripts that source this file use the lists.
# The Debian and Ubuntu packages that each job needs. debian/control has the first two as well.

library_packages=(
  libacl1-dev libcap-dev libcli11-dev libcrypt-dev libfmt-dev libre2-dev libsqlite3-dev nlohmann-json3-dev
)
build_packages=(g++ meson ninja-build pkg-config "${library_packages[@]}")

test_library_packages=(catch2 libboost-dev)
test_build_packages=("${build_packages[@]}" "${test_library_packages[@]}")
# Real programs that the tests run under acarun.
test_tool_packages=(
  acl busybox-static default-jre-headless esbuild git golang-go libecj-java make nodejs openssh-client
  python3 rsync strace zsh
)

# For the test of the HTML report. Large, and not in Ubuntu's archive, so only CI installs it.
browser_packages=(chromium)
# Before version 22, clang-tidy walks every system header and takes three times as long.
lint_packages=(clang-format-22 clang-tidy-22 g++-aarch64-linux-gnu mandoc shellcheck)
sanitizer_packages=(clang-22 libclang-rt-22-dev llvm-22)
packaging_packages=(build-essential debhelper git strace)

guest_host_packages=(cpio e2fsprogs g++-aarch64-linux-gnu qemu-system-arm)
# For arm64: unpacked into a folder, never installed.
guest_packages=(
  bash busybox-static coreutils dash findutils grep libc6-dev libstdc++6 sed tar
  "${library_packages[@]}" "${test_library_packages[@]}"
)
