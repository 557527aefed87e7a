import { type CardNode, type Child, element } from './nodes.js';

/** The element that holds a code block until the highlighter is done with it. `finish/` takes it away. */
export const DRAFT_TAG = 'bash-exec-draft';

/** A command's first line has the prompt. A blank line between commands counts as a comment. */
export type LineKind = 'prompt' | 'continued' | 'comment';

/** The first child is the block of commands. */
export interface SourceDraft {
  kind: 'source';
  script: string;
  /** What the copy button has to give. */
  copy: string;
  /** For a transcript: one for each line of the script. */
  lineKinds?: LineKind[];
  /** For each later child, the line of the script under which it belongs. */
  places?: number[];
}

/** The only child is a block of output. */
export interface OutputDraft {
  kind: 'output';
  /** Its author asked for a title or a frame. */
  keepsFrame: boolean;
  /** Its lines with their escapes, if it has colours. */
  coloured?: string[];
  /** The highlighter was given them too. */
  isAnsi?: boolean;
}

/**
 * The notes travel as an attribute, because rehype-raw and Sätteri keep nothing else of a node.
 *
 * @param isNested It is finished by the draft around it.
 */
export function draft(notes: SourceDraft | OutputDraft, children: Child[], isNested = false): CardNode {
  return element(isNested ? 'div' : DRAFT_TAG, { dataNotes: JSON.stringify(notes) }, children);
}
