// Works out the manual's tables and pictures. docs/internals/manual.md says how a page asks for one.
import { BOARDS, type BoardName } from '../../hal/boards/index.ts';
import { networkOf, yamlExamples } from './examples.ts';
import { keyTable } from './keys.ts';
import { listPages, readPage } from './markdown.ts';
import { PART_TABLES } from './parts.ts';
import { nodePicture, radioPicture } from './wiring.ts';

const TABLE = /^(<!-- (keys|table): (\S+) -->)$[^]*?^(<!-- end -->)$/gm;
const PICTURE = /images\/(wiring-([\w-]+)\.svg)\)/g;

function partTable(name: string): string {
  const make = PART_TABLES[name];
  if (!make) throw new Error(`There is no table "${name}".`);
  return make();
}

function withTables(page: string): string {
  return page.replace(
    TABLE,
    (_, start: string, kind: string, name: string, end: string) =>
      `${start}\n\n${kind === 'keys' ? keyTable(name) : partTable(name)}\n\n${end}`,
  );
}

/** `name` is a board, or a node of the page's first example. */
function picture(name: string, page: string): string {
  if (Object.hasOwn(BOARDS, name)) return radioPicture(name, BOARDS[name as BoardName]);
  const node = networkOf(yamlExamples(page)[0], page).nodes.find((each) => each.name === name);
  if (!node) throw new Error(`There is no board or node "${name}" to draw.`);
  return nodePicture(node);
}

/** What each file with a generated part should hold, by its path. Tables are not yet padded. */
export function generate(): Map<string, string> {
  const files = new Map<string, string>();
  for (const path of listPages()) {
    const page = readPage(path);
    if (page.match(TABLE)) files.set(path, withTables(page));
    for (const [, file, name] of page.matchAll(PICTURE))
      files.set(`docs/images/${file}`, picture(name, page));
  }
  return files;
}
