import { isUtf8 } from 'node:buffer';

export interface Decoded {
  /** Good enough to tell whether the file has blocks, whatever its encoding. */
  text: string;
  /** Set if the file is not UTF-8, which is all that a site's build reads. */
  foreign?: { encoding: string; line: number };
}

export function decode(bytes: Buffer): Decoded {
  const start = bytes.subarray(0, 4).toString('hex');
  const sample = bytes.subarray(0, 512);
  // Without a byte-order mark, wide encodings show by their many zero bytes.
  const isWide =
    /^(?:fffe|feff|0000feff)/.test(start) || sample.filter((byte) => byte === 0).length > sample.length / 8;
  if (isWide) {
    const encoding = /^(?:fffe0000|0000feff|..000000|000000..)$/.test(start) ? 'UTF-32' : 'UTF-16';
    return { text: bytes.toString('latin1').replaceAll('\0', ''), foreign: { encoding, line: 1 } };
  }
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return { text };
  const line = text.slice(0, text.indexOf('\ufffd')).split('\n').length;
  return { text, foreign: { encoding: 'a legacy encoding, such as Windows-1252 or Latin-1', line } };
}
