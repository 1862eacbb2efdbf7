// Runs a statement again and again in a process of its own: a number of times, or until standard input ends.
// `:n` in the statement stands for the count so far. Each of its lines is run by a session of its own, side by side.
import { Lake } from '@lochan/connector-duckdb/internal';

const [warehouse, statement, times] = process.argv.slice(2);
const lake = await Lake.open({ warehouse, duckdbOptions: { threads: '1' } });
let isStopped = false;
process.stdin.on('end', () => {
  isStopped = true;
});
// All start together, when the test says so.
process.stdout.write('ready\n');
await new Promise((resolve) => process.stdin.once('data', resolve));
async function repeat(line) {
  const session = await lake.connect();
  for (let n = 0; times ? n < Number(times) : !isStopped; n++) {
    const result = await session.sql(line.replaceAll(':n', String(n)));
    await result.rows();
    for (const { message } of result.notices) console.error(message);
    if (!times) await new Promise((resolve) => setTimeout(resolve, 100));
  }
}
await Promise.all(statement.split('\n').map(repeat));
await lake.close();
process.stdin.destroy();
