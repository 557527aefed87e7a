#!/usr/bin/env bash
# The page-level tests learn what a page did from files that it leaves in their temporary folders.
[[ $1 != run ]] || set -- run --volume "${TMPDIR:-/tmp}:${TMPDIR:-/tmp}" "${@:2}"
exec podman "$@"
