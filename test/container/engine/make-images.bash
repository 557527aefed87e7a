#!/usr/bin/env bash
# Makes the images that the container tests start from, out of Debian's packages.
set -euo pipefail
cd "$(dirname "$0")"
export CONTAINERS_CONF=$PWD/containers.conf CONTAINERS_REGISTRIES_CONF=$PWD/registries.conf
image=localhost/bash-exec-test
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

# It has no Node, and its sudo is set aside.
if ! podman image exists $image; then
  mmdebstrap --quiet --variant=minbase --include=curl,git,less,procps,python3,sqlite3,sudo \
    --customize-hook='mv "$1/usr/bin/sudo" "$1/usr/bin/sudo.real"' bookworm "$folder/image.tar"
  podman import --quiet "$folder/image.tar" $image
  rm "$folder/image.tar"
fi

if ! podman image exists $image-node; then
  cp "$(node -p process.execPath)" "$folder/node"
  printf 'FROM %s\nCOPY node /usr/local/bin/\n' $image >"$folder/Dockerfile"
  podman build --quiet --tag $image-node "$folder"
fi
