// The least that taking turns with bash can cost: no folder for a page, no parsing, no judging, no clean-up.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Protocol } from '../../../packages/shell/dist/protocol/protocol.js';

const buffer = Buffer.alloc(64 * 1024);

/** Run each page in a bash of its own, one after another. A page is a list of commands that each print something. */
export async function takeTurns(pages) {
  const cwd = mkdtempSync(join(tmpdir(), 'bash-exec-'));
  execFileSync('mkfifo', ['script', 'out', 'm'], { cwd });
  const [script, out, m] = ['script', 'out', 'm'].map((name) => openSync(join(cwd, name), constants.O_RDWR));
  const marks = new Socket({ fd: m, writable: false });
  const protocol = new Protocol(cwd, '');
  for (const commands of pages) {
    const bash = spawn('/bin/bash', ['script'], {
      cwd,
      env: { LANG: 'C.UTF-8' },
      stdio: ['ignore', out, out],
    });
    for (const [index, command] of commands.entries()) {
      writeSync(script, `${command}\n${protocol.mark(index + 1, false)}`);
      await once(marks, 'data');
      readSync(out, buffer);
    }
    writeSync(script, 'exit\n');
    await once(bash, 'exit');
  }
  marks.destroy();
  for (const fd of [script, out]) closeSync(fd);
  rmSync(cwd, { recursive: true });
}
