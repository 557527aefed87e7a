# Runs in the official Node image. Writes a tar file of the programs that we need in a container, each with its
# libraries and their loader, so that they run in an image with another libc too.
set -euo pipefail
cd "$(mktemp -d)"
home=var/.bash-exec
mkdir -p $home/bin $home/lib
# Node goes by another name, so that a page's `pkill node` does not find it.
for tool in js:node perl:perl mkfifo:mkfifo cp:cp; do
  name=${tool%:*} program=$(command -v "${tool#*:}")
  cp -L "$program" "$home/lib/$name"
  for library in $(ldd "$program" | grep -o '/[^ ]*'); do
    cp -L "$library" $home/lib/
    [[ $library != */ld* ]] || loader=${library##*/}
  done
  printf '#!/bin/sh\nexec %s/%s --library-path %s %s/%s "$@"\n' \
    /$home/lib "$loader" /$home/lib /$home/lib "$name" >"$home/bin/$name"
done
chmod -R 755 $home
tar -c $home
