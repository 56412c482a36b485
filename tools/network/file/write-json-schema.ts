// A step of `npm run build`.
import { writeFileSync } from 'node:fs';
import { JSON_SCHEMA_PATH, networkJsonSchema } from './json-schema.ts';

writeFileSync(JSON_SCHEMA_PATH, `${JSON.stringify(networkJsonSchema(), null, 2)}\n`);
