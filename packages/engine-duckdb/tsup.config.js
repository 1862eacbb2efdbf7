import { packageBuild } from '../../scripts/tsup-preset.mjs';

export default packageBuild(['src/internal.ts', 'src/files/threads/worker.ts']);
