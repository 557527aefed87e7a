import { formatFailure, formatWarning, type Outcome, toReport } from '#core';

// Characters that XML cannot hold in any form.
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

interface TestCase {
  line: number;
  ms: number;
  status: string;
  body: string;
}

/** A suite for each page, and a case for each block. */
export function toJunit(outcomes: Outcome[]): string {
  const suites = outcomes.map((outcome) => ({ outcome, cases: toCases(outcome) }));
  const lines = suites.flatMap(({ outcome, cases }) => {
    const name = toXml(outcome.name);
    const warnings = outcome.warnings.map((warning) => formatWarning(outcome, warning)).join('\n');
    return [
      `  <testsuite name="${name}" ${counts(cases)}>`,
      ...cases.map(
        ({ line, ms, body }) =>
          `    <testcase name="${name}:${line}" classname="${name}" file="${name}" line="${line}" time="${seconds(ms)}">${body}</testcase>`,
      ),
      ...(warnings ? [`    <system-err>${toXml(warnings)}</system-err>`] : []),
      '  </testsuite>',
    ];
  });
  const all = counts(suites.flatMap(({ cases }) => cases));
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="astro-bash-exec" ${all}>`,
    ...lines,
    '</testsuites>',
  ].join('\n');
}

function toCases(outcome: Outcome): TestCase[] {
  const failureElement = (failures: Outcome['failures']): string => {
    const [first] = failures;
    const details = failures.map((failure) => formatFailure(outcome, failure)).join('\n');
    return first
      ? `<failure type="${first.rule}" message="${toXml(first.message)}">${toXml(details)}</failure>`
      : '';
  };
  // A page that could not be read has failures but no blocks.
  if (outcome.blocks.length === 0) {
    return outcome.failures.map((failure) => ({
      line: failure.line,
      ms: 0,
      status: 'failed',
      body: failureElement([failure]),
    }));
  }
  const reports = toReport(outcome).blocks;
  return outcome.blocks.map(({ block, status, failures, duration = 0 }, index) => {
    const output = reports[index]?.output;
    const verdict = status === 'skipped' ? '<skipped/>' : failureElement(failures);
    return {
      line: block.line,
      ms: duration,
      status,
      body: verdict + (output ? `<system-out>${toXml(output)}</system-out>` : ''),
    };
  });
}

function counts(cases: TestCase[]): string {
  const count = (wanted: string): number => cases.filter(({ status }) => status === wanted).length;
  const time = seconds(cases.reduce((sum, { ms }) => sum + ms, 0));
  return `tests="${cases.length}" failures="${count('failed')}" errors="0" skipped="${count('skipped')}" time="${time}"`;
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(3);
}

/** Line breaks and `##` are escaped too, so that a report printed in a CI log cannot hold a workflow command. */
function toXml(text: string): string {
  return text
    .replace(NOT_XML, '\ufffd')
    .replace(
      /[&<>"\t\n\r]|#(?=#\w*\[)/g,
      (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`,
    );
}
