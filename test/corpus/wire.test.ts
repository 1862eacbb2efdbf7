import { TestServer } from '../../packages/connector-pg-wire/test/test-server.js';
import { defineCorpus } from './run-corpus.js';

async function run(client, sql) {
  let tag = '';
  const keepTag = ({ text }) => {
    tag = text;
  };
  client.connection.once('commandComplete', keepTag);
  client.notices.length = 0;
  const rows = await client.rows(sql).finally(() => client.connection.off('commandComplete', keepTag));
  const [, command, count] = /^(.*?)(?: 0)??(?: (\d+))?$/.exec(tag);
  return { command, rowCount: count && Number(count), rows, notices: [...client.notices] };
}

defineCorpus({
  name: 'over the Postgres protocol',
  wire: true,
  async open() {
    // Cases count snapshots and files, which maintenance in the background would change at no set time.
    const served = await new TestServer().start({ backgroundMaintenance: false });
    return {
      async connect() {
        const client = await served.connect();
        return { run: (sql) => run(client, sql) };
      },
      close: () => served.stop(),
    };
  },
});
