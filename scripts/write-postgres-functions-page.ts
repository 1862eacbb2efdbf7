import { writeFileSync } from 'node:fs';
import { POSTGRES_FUNCTIONS_PAGE, postgresFunctionsPage } from './postgres-functions-page.js';

writeFileSync(POSTGRES_FUNCTIONS_PAGE, postgresFunctionsPage());
