import type { IncomingMessage, ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { is } from '#core';
import { type Answer, ENDPOINT, type Question, type Questions } from '../protocol.js';
import { isFromOwnPage } from './guard.js';

const LARGEST_QUESTION = 65_536;

export type Answers = {
  [Name in keyof Questions]: (question: Question<Name>) => Answer<Name> | Promise<Answer<Name>>;
};

const page = is.string;
const index = is.int(0);
const card = is.strictObject({ page, block: index, version: is.string });
const SHAPES: { [Name in keyof Questions]: is.Shape<unknown, Question<Name>> } = {
  status: is.strictObject({ pages: is.array(page) }),
  problems: is.strictObject({}),
  accept: card,
  rerun: card,
  open: is.strictObject({ page, block: index.optional(), problem: index.optional() }),
};

/** A middleware that answers the questions of the dev server's own pages, and nobody else's. */
export function serveQuestions(answers: Answers) {
  return (request: IncomingMessage, response: ServerResponse, next: () => void): void => {
    if (request.url?.startsWith(ENDPOINT)) {
      void answer(request, answers)
        .catch((error: Error) => [500, { refusal: error.message }] as const)
        .then(([status, body]) => {
          response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' });
          response.end(JSON.stringify(body));
        });
    } else next();
  };
}

async function answer(request: IncomingMessage, answers: Answers): Promise<[status: number, body: object]> {
  if (!isFromOwnPage(request))
    return [
      403,
      { refusal: "This works only from the dev server's own pages, on the machine that runs it." },
    ];
  const name = request.url?.slice(ENDPOINT.length) as keyof Questions;
  const isReadable =
    Object.hasOwn(SHAPES, name) && Number(request.headers['content-length']) <= LARGEST_QUESTION;
  const parsed = isReadable ? SHAPES[name].parse(await json(request).catch(() => undefined)) : undefined;
  if (!parsed) return [400, { refusal: 'The dev server did not understand this. Reload the page.' }];
  return [200, await answers[name](parsed as never)];
}
