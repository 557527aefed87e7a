const node = `'${process.execPath}'`;
const daemon = `${node} -e 'const c = require("child_process").spawn("sleep", ["600"], { detached: true, stdio: "ignore" }); c.unref(); console.log(c.pid)'`;
/** Ways to leave a process behind. Each prints its id. */
export const STRAGGLERS = [
  'echo $$',
  'sleep 600 & echo $!',
  '(trap "" TERM; exec sleep 600) & echo $!',
  '(nohup sleep 600 >/dev/null 2>&1 & echo $!)',
  'set -m; env -i sleep 600 & echo $!',
  daemon,
  ...(process.platform === 'linux' ? [`(cd /; env -i ${daemon})`] : []),
];
