# shellcheck shell=bash disable=SC2034  # The scripts that source this file use the lists.
# The Debian and Ubuntu packages that each job needs.

library_packages=(libcap-dev libcli11-dev libfmt-dev libre2-dev libsqlite3-dev nlohmann-json3-dev)
build_packages=(g++ meson ninja-build pkg-config "${library_packages[@]}")

test_library_packages=(catch2 libboost-dev libboost-filesystem-dev)
test_build_packages=("${build_packages[@]}" "${test_library_packages[@]}")

lint_packages=(clang-format-19 clang-tidy-19 g++-aarch64-linux-gnu mandoc shellcheck)
