const BELOW_SESSION = ['core', 'sql', 'procedures', 'engine-duckdb'];
const WITH_SESSION = [...BELOW_SESSION, 'connector-duckdb'];

const LAYERS = {
  core: [],
  'connector-duckdb': BELOW_SESSION,
  'import-export': WITH_SESSION,
  'connector-pg-wire': WITH_SESSION,
  cli: [...WITH_SESSION, 'import-export', 'connector-pg-wire', 'format-orc'],
};

/** The Lochan packages on which a package may depend. All that are not listed stand on core alone. */
export const allowedPackages = (name) => LAYERS[name] ?? ['core'];
