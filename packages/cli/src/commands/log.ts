import { readHistory } from '@lochan/core/internal';
import { tableReference } from '@lochan/import-export/internal';
import { drawGraph } from '../display/graph.js';
import { escapeControlCharacters, paint, print, printStatus } from '../display/terminal.js';
import { textWidth } from '../display/text-width.js';
import { examples } from '../options/examples.js';
import { wholeNumber } from '../options/parsers.js';
import { type WarehouseFlags, warehouseCommand } from '../options/warehouse.js';
import { withSession } from '../run/with-session.js';

type HistoryNode = Awaited<ReturnType<typeof readHistory>>['nodes'][number];

const refOf = ({ branch, snapshot }: HistoryNode) => escapeControlCharacters(`${branch}@${snapshot.id}`);

function localTime(millis: number): string {
  const shifted = new Date(millis - new Date(millis).getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace('T', ' ');
}

function describe(node: HistoryNode, refWidth: number): string {
  const { snapshot, heads, tags } = node;
  const names = [
    ...heads.map((head) => paint('green', escapeControlCharacters(head))),
    ...tags.map((tag) => paint('cyan', `tag: ${escapeControlCharacters(tag)}`)),
  ];
  const records = snapshot.deltaRecordCount;
  return [
    paint('yellow', refOf(node)) + ' '.repeat(refWidth - textWidth(refOf(node))),
    paint('dim', localTime(snapshot.timeMillis)),
    (node.mergedFrom !== undefined ? 'merge' : snapshot.commitKind.toLowerCase()).padEnd(9),
    (records === undefined ? '' : `${records < 0 ? '' : '+'}${records}`).padStart(8),
    names.length > 0 ? `(${names.join(', ')})` : '',
  ].join('  ');
}

export const command = warehouseCommand('log')
  .summary("draw the history of a table's branches and tags")
  .description(
    "Draws the commits of all of a table's branches, newest first, with the change in stored records of each.",
  )
  .argument('<table>', 'such as orders or sales.orders')
  .option('-n, --limit <count>', 'show only so many commits', wholeNumber(1))
  .addHelpText('after', examples('lochan log -w lake sales.orders -n 20'))
  .action((table: string, flags: WarehouseFlags & { limit?: number }) =>
    withSession(flags, async (session) => {
      const { nodes, emptyBranches } = await readHistory(await session.resolveTable(tableReference(table)));
      const shown = nodes.slice(0, flags.limit);
      const refWidth = shown.reduce((most, node) => Math.max(most, textWidth(refOf(node))), 0);
      for (const { lanes, node } of drawGraph(shown)) {
        await print(`${`${lanes}${node ? describe(node, refWidth) : ''}`.trimEnd()}\n`);
      }
      if (emptyBranches.length > 0)
        printStatus(escapeControlCharacters(`Branches without commits: ${emptyBranches.join(', ')}.`));
    }),
  );
