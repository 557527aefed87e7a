# The container's first process. It comes on stdin, as everything else does, and the braces make bash read it whole
# and no further. It finds a Node, which reads one line with our code, writes that out and runs it.
{
  tools=/var/.bash-exec/bin
  check='const [major, minor] = process.versions.node.split(".").map(Number);
    process.exit(+(!!process.versions.bun || major * 100 + minor < 2019))'
  unpack='const fs = require("fs"), path = require("path"), parts = [];
    for (let part; part?.at(-1) !== 10; parts.push(part)) {
      part = Buffer.allocUnsafe(1 << 16);
      part = part.subarray(0, fs.readSync(0, part) || process.exit());
    }
    const { files, main } = JSON.parse(Buffer.concat(parts));
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(name), { recursive: true });
      fs.writeFileSync(name, text, name.endsWith(".node") ? "base64" : "utf8");
    }
    import(main);'
  unset NODE_OPTIONS
  PATH=$PATH:$tools
  for node in node "$tools/js" ''; do
    "$node" -e "$check" </dev/null >/dev/null 2>&1 && break
  done
  if [[ -z $node ]] || ! hash mkfifo cp 2>/dev/null; then
    echo '{"type":"unfit"}'
    exit
  fi
  echo '{"type":"started"}'
  # With job control, `wait` also returns when Node is stopped, so the container never lives on without it.
  # Meanwhile bash collects the orphans, as a first process must.
  set -m
  "$node" -e "$unpack" "$node" <&0 &
  exec </dev/null >/dev/null 2>&1
  wait $!
  exit
}
