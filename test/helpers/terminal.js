import { spawn } from '@lydell/node-pty';
import { onTestFinished } from 'vitest';
import { cleanEnvironment } from './astro.js';

/** A program in the foreground of a real terminal. With `underShell`, a shell stays there when it has ended. */
export function runOnTerminal(project, command, { env, underShell = true } = {}) {
  const script = underShell ? `trap : INT; ${command}; echo "ended with $?"; read` : `exec ${command}`;
  const terminal = spawn('bash', ['--norc', '-c', script], {
    cwd: project.root,
    env: cleanEnvironment(env).env,
  });
  let screen = '';
  let hasExited = false;
  terminal.onData((text) => {
    screen += text;
  });
  terminal.onExit(() => {
    hasExited = true;
  });
  onTestFinished(() => {
    if (!hasExited) process.kill(-terminal.pid, 'SIGKILL');
  });
  return { screen: () => screen, pressCtrlC: () => terminal.write('\x03'), close: () => terminal.destroy() };
}
