import { expect, test } from 'vitest';
import { Answers } from '../../bench/measure/answers.js';
import { markdownReport } from '../../bench/report/markdown.js';

function checkSecond(answer) {
  const answers = new Answers();
  answers.check('totals', 'floor', [
    ['open', 10_000_000_000, 25.522006],
    ['paid', 7, 0.5],
  ]);
  return () => answers.check('totals', 'lochan', answer);
}

test('answers agree in any order, and where a quotient was rounded elsewhere', () => {
  expect(
    checkSecond([
      ['paid', 7, 0.5],
      ['open', 10_000_000_000, 25.522005],
    ]),
  ).not.toThrow();
});

test.each([
  [
    'a sum that is off by one',
    [
      ['open', 10_000_000_001, 25.522006],
      ['paid', 7, 0.5],
    ],
  ],
  [
    'another fraction',
    [
      ['open', 10_000_000_000, 25.53],
      ['paid', 7, 0.5],
    ],
  ],
  ['a missing row', [['open', 10_000_000_000, 25.522006]]],
])('answers differ by %s', (_, answer) => {
  expect(checkSecond(answer)).toThrow('The answers to "totals" differ');
});

test('the report compares medians with the faster peer and the floor, and marks a miss', () => {
  const load = {
    lochan: { millis: [90, 20, 10] },
    java: { millis: [100] },
    rust: { millis: [80] },
    floor: { millis: [8] },
  };
  const results = { versions: {}, scale: 1, tableBytes: {}, workloads: { load } };
  expect(markdownReport(results)).toContain('| Load | 20 | 100 | 80 | 8 | 4 (≥ 3) | 2.5 (**missed** ≤ 2) |');
  expect(markdownReport(results, { showTargets: false })).toContain('| Load | 20 | 100 | 80 | 8 | 4 | 2.5 |');
});
