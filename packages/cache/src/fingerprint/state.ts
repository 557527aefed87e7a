import { digest } from '#page';

/** The state of something that a page depends on. */
export interface State {
  /** The same on any machine that has the same contents. */
  hash: string;
  /** Covers what `hash` leaves out, but means nothing on another machine. */
  local?: string;
  /** It has a file that is too large to read, so `hash` alone cannot vouch for it. */
  isPartial?: boolean;
  /** Changes when any of its files is written, even back to what it was. */
  stamp: string;
  /** How many files it has, if it is a set of them. */
  count?: number;
  /** A value for each file, to tell which of them changed. */
  parts?(): [name: string, value: string][];
}

export type Field = 'hash' | 'local' | 'stamp';
export type Members = [name: string, state: State][];

/** For what is a value, not a file. */
export function fact(value: unknown): State {
  return { hash: digest(value), stamp: '' };
}

/** The same, kept out of the stored entry. */
export function localOnly({ hash, local = '', stamp, count, parts }: State): State {
  return { hash: '', local: hash + local, stamp, count, parts };
}

/** One state that stands for several, whose order does not matter. */
export function combine(members: Members): State {
  const merge = (field: Field): string => {
    const values = members.flatMap(([name, member]) => (member[field] ? `${name}\0${member[field]}` : []));
    return values.length > 0 ? digest(values.sort()) : '';
  };
  return {
    hash: merge('hash'),
    local: merge('local'),
    isPartial: members.some(([, { isPartial }]) => isPartial),
    stamp: merge('stamp'),
    count: members.reduce((sum, [, { count = 0 }]) => sum + count, 0),
    parts: () =>
      members.flatMap(
        ([name, { hash, local = '', parts }]): [string, string][] =>
          parts?.().map(([file, value]) => [name ? `${name}/${file}` : file, value]) ?? [
            [name, hash + local],
          ],
      ),
  };
}
