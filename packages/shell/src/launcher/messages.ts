export interface Launch {
  program: string;
  args: string[];
  cwd: string;
  env: Record<string, string>;
  /** The path of the pipe or terminal that gets stdout and stderr. */
  output: string;
  /** The folder of the scope that it belongs to. */
  scope: string;
}

export type Task =
  | { type: 'launch'; launch: Launch }
  | { type: 'adopt'; group: number; scope: string }
  | { type: 'make-fifos'; paths: string[] };

export type Request = Task & { id: number };

export type Answer = { id: number } & (
  | { type: 'done'; pid?: number }
  | { type: 'failed'; message: string }
  /** Follows `done` for a launch. 128 plus the signal if one ended it. */
  | { type: 'exited'; code: number }
);
