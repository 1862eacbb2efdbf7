import { splitScript } from '@lochan/sql';
import { blocksOf } from './pages.js';
import { splitAtResults, statedIn } from './stated-results.js';

/** The scripts of a SQL block. A statement with a stated result is a script of its own. */
function scriptsOf(block: string) {
  return splitAtResults(block).flatMap(({ code, stated }) => {
    if (stated === undefined) return [{ code }];
    const start = code.lastIndexOf(splitScript(code).at(-1).text);
    return [{ code: code.slice(0, start) }, { code: code.slice(start), stated }];
  });
}

/** The `lochan` commands of a shell block. Other commands are not run, so they cannot state a result. */
function commandsOf(block: string) {
  return splitAtResults(block.replaceAll('\\\n', '')).flatMap(({ code, stated }) =>
    code.split('\n').flatMap((text, i, all) => {
      const input = /^(?:npx )?lochan (.*)/.exec(text)?.[1];
      return input ? [{ input, stated: [i === all.length - 1 ? stated : undefined] }] : [];
    }),
  );
}

/** The processes that run a page's examples. `stated` has an entry for each output that `readerFolder` gives back. */
export function stepsOf(page: string) {
  const steps = [];
  for (const { language, line, code } of blocksOf(page).filter(({ marks }) => !marks.includes('not-run'))) {
    if (language === 'ts') steps.push({ kind: 'ts', line, input: { line, code }, stated: [statedIn(code)] });
    if (language === 'sh') steps.push(...commandsOf(code).map((command) => ({ kind: 'lochan', line, ...command })));
    if (language !== 'sql') continue;
    if (steps.at(-1)?.kind !== 'sql') steps.push({ kind: 'sql', line, input: [], stated: [] });
    for (const script of scriptsOf(code)) {
      steps.at(-1).input.push({ code: script.code, isChecked: script.stated !== undefined });
      if (script.stated !== undefined) steps.at(-1).stated.push(script.stated);
    }
  }
  return steps;
}
