import { dirname, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { POWER_ON_SPELLINGS, powerOnState } from '../../../firmware/devices/manifest.ts';
import { packageRoot } from '../../package-root.ts';
import { nodeList } from '../events.ts';
import { ANCHOR_HOLDER, networkSchema } from './schema.ts';
import { flag } from '../text/values.ts';

/** Written by `npm run build`. */
export const JSON_SCHEMA_PATH: string = join(packageRoot, 'dist', 'network.schema.json');

/** The network file's keys, choices and descriptions, for editors. Ranges and units are left to `check`. */
export function networkJsonSchema(): object {
  const schema = z.toJSONSchema(networkSchema, {
    io: 'input',
    target: 'draft-7',
    // Zod cannot see what a preprocessing step accepts.
    override({ zodSchema, jsonSchema }) {
      if ((zodSchema as unknown) === flag) {
        delete jsonSchema.anyOf;
        Object.assign(jsonSchema, { type: ['boolean', 'string'] });
      }
      if ((zodSchema as unknown) === powerOnState) {
        delete jsonSchema.type;
        jsonSchema.enum = [...jsonSchema.enum!, ...Object.keys(POWER_ON_SPELLINGS), true, false];
      }
      if ((zodSchema as unknown) === nodeList.unwrap())
        Object.assign(jsonSchema, { type: ['array', 'string', 'number'] });
    },
  });
  return {
    title: 'Hearthmesh network',
    ...schema,
    patternProperties: { [ANCHOR_HOLDER.source]: { description: 'Ignored, but for its anchors.' } },
  };
}

/** How a network file names the schema: by a relative path within the project that installed it, so that both can move. */
export function schemaReference(networkPath: string, schemaPath: string = JSON_SCHEMA_PATH): string {
  const folder = dirname(resolve(networkPath));
  const installedAt = schemaPath.indexOf(`${sep}node_modules${sep}`);
  const project = installedAt < 0 ? dirname(dirname(schemaPath)) : schemaPath.slice(0, installedAt);
  return (folder + sep).startsWith(project + sep)
    ? relative(folder, schemaPath).replaceAll(sep, '/')
    : pathToFileURL(schemaPath).href;
}
