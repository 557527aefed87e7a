#!/usr/bin/env bash
# Makes the image that the container tests start from, out of Debian's packages. It has no Node, and its sudo is set aside.
set -euo pipefail
image=localhost/bash-exec-test
podman image exists $image && exit
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
mmdebstrap --quiet --variant=minbase --include=curl,git,less,procps,python3,sqlite3,sudo \
  --customize-hook='mv "$1/usr/bin/sudo" "$1/usr/bin/sudo.real"' bookworm "$folder/image.tar"
podman import --quiet "$folder/image.tar" $image
