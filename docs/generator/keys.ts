// Tables of the network file's keys, from the schema that reads it.
import { z } from 'zod';
import { networkSchema } from '../../tools/network/file/schema.ts';
import { DURATION_FORM, formatDuration } from '../../tools/network/text/duration.ts';
import { code, codeList, table } from './markdown.ts';

type Schema = z.core.$ZodType;

/** Beyond this many, choices have a table of their own, as types of device do. */
const MOST_CHOICES = 8;
/** A table needs no example of each form, and no limit that nobody will meet. */
const SHORTENINGS: [RegExp, string][] = [
  [/^such as \{.*/, 'a mapping'],
  [/,? such as .*|, with no comma.*| from -1000000000 to 1000000000/g, ''],
  [/^a name of .*/, 'text'],
  [/^a (whole number|number|share) from /, ''],
  [/^(\d+) to \1$/, '$1'],
  [/ to 1000000000$/, ' or more'],
];

/** The schema and all that it wraps, from the outside in. */
function layersOf(schema: Schema): Schema[] {
  const inner = (): Schema[] => {
    if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault)
      return [schema.unwrap()];
    if (schema instanceof z.ZodPipe) return [schema.in, schema.out];
    if (schema instanceof z.ZodArray) return [schema.element];
    return schema instanceof z.ZodUnion ? [...schema.options] : [];
  };
  return [schema, ...inner().flatMap(layersOf)];
}

function keysOf(schema: Schema): z.ZodRawShape | undefined {
  return layersOf(schema).find((layer) => layer instanceof z.ZodObject)?.shape;
}

/** Every mapping in the file, by a path such as `nodes.sensors`. The top level is `file`. */
export function sections(schema: Schema = networkSchema, path = ''): [string, z.ZodRawShape][] {
  const keys = keysOf(schema);
  if (!keys) return [];
  const below = Object.entries(keys).flatMap(([key, each]) => sections(each, path ? `${path}.${key}` : key));
  return [[path || 'file', keys], ...below];
}

/** Ranges and units exist only in the schema's refusals, so this asks it to refuse something. */
function formOf(key: string, schema: Schema): string {
  const layers = layersOf(schema);
  if (keysOf(schema)) return layers.some((layer) => layer instanceof z.ZodArray) ? 'a list' : 'a mapping';
  const choices = layers.find((layer) => layer instanceof z.ZodEnum)?.options.map(String);
  const hasOtherForms = layers.some((layer) => layer instanceof z.ZodUnion);
  if (choices && (key === 'type' || choices.length > MOST_CHOICES)) return 'a name';
  if (choices && !hasOtherForms) return codeList(choices);
  if (choices) return `${codeList(choices)}, or other text`;
  const refusal = z.safeParse(schema, Symbol.iterator).error?.issues[0].message;
  const form = /Write (.*)\.$/.exec(refusal ?? '')?.[1];
  if (!form) throw new Error(`The schema does not say what "${key}" takes.`);
  return form;
}

function row([key, schema]: [string, Schema]): string[] {
  const layers = layersOf(schema);
  const meaning = layers.map((layer) => z.globalRegistry.get(layer)?.description).find(Boolean);
  if (!meaning) throw new Error(`"${key}" needs a .describe() in the schema.`);
  const form = formOf(key, schema);
  const omitted = z.safeParse(schema, undefined);
  const value = omitted.data;
  let note = omitted.success ? '' : ' Required.';
  if (value !== undefined && typeof value !== 'object')
    note = ` The default is ${form.startsWith(DURATION_FORM) ? formatDuration(value as number) : value}.`;
  const takes = SHORTENINGS.reduce(
    (text, [pattern, shorter]) => text.replace(pattern, shorter),
    form.replace(`${DURATION_FORM}, from `, ''),
  );
  return [code(key), takes, meaning.replace(/docs\/\S+\/(\w+\.md)/, '[$1]($1)') + note];
}

export function keyTable(path: string): string {
  const keys = new Map(sections()).get(path);
  if (!keys) throw new Error(`The network file has no section "${path}".`);
  return table(['Key', 'Takes', 'Meaning'], Object.entries(keys).map(row));
}
