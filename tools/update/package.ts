// What is sent to a node: the difference between what it has and what it should have.
import { PROGRAM_FILE, UPDATER_FILE } from '../../firmware/update/files.ts';
import { type FileEntry, type Header, PACKAGE_VERSION } from '../../firmware/update/package.ts';
import type { ImageArchive } from '../build/image-archive.ts';
import { IMAGE_FILES, markOf, type NodeImage } from '../build/node-image.ts';
import { paddingLength, storageBytes } from '../build/storage-size.ts';
import { checksum } from '../checksum.ts';
import { derive } from '../network/keys.ts';
import { compress } from './compress.ts';
import type { Description } from './messages.ts';
import { seal } from './seal.ts';

/** For the boot record, the node's state, and the settings that it has now. */
const WORKING_ROOM_BYTES = 2048;
/** Offsets in a package have 16 bits. */
export const LONGEST_PACKAGE_BYTES = 65_535;

/** What a node is to have. */
export interface Goal {
  nodeKey: Uint8Array;
  /** A whole image, or a network key to put in the settings that it has. */
  content: NodeImage | Uint8Array;
  part: number;
  patienceSeconds: number;
}

export interface Package {
  bytes: Buffer;
  /** What the node needs free in Storage. */
  roomBytes: number;
  hasCode: boolean;
}

/** Nodes repeat it on the air, so it must say nothing of a new key. */
export const targetOf = ({ nodeKey, content, part }: Goal): number =>
  derive(nodeKey, 'target', JSON.stringify([content, part])).readInt32BE();

export const isRunning = (image: NodeImage, description: Description): boolean =>
  IMAGE_FILES.every((file) => description.marks[file] === markOf(image, file));

/** Makes a slot a whole number of pages. */
function paddingBytes({ program, updater }: NodeImage): number {
  return paddingLength(storageBytes({ [PROGRAM_FILE]: program, [UPDATER_FILE]: updater }));
}

function filesToSend(image: NodeImage, has: Description, archive?: ImageArchive): [string, string?][] {
  const runsSameCode =
    has.marks.program === markOf(image, 'program') && has.marks.updater === markOf(image, 'updater');
  const files = runsSameCode ? (['settings'] as const) : IMAGE_FILES;
  return files.map((file) => [image[file], archive?.recall(file, has.marks[file])]);
}

/** Without an archive, it copies nothing from the node's present files. */
export function makePackage(goal: Goal, has: Description, archive?: ImageArchive): Package {
  const { nodeKey, content, part, patienceSeconds } = goal;
  const image = content instanceof Uint8Array ? undefined : content;
  const files = image ? filesToSend(image, has, archive) : [];
  const hasCode = files.length > 1;
  const padding = hasCode ? paddingBytes(image!) : 0;
  const entries = files.map(([text]): FileEntry => [text.length, checksum(text)]);
  const header: Header = [
    PACKAGE_VERSION,
    targetOf(goal),
    part,
    patienceSeconds,
    entries,
    image?.outputsOffCode ?? '',
    padding,
  ];
  if (content instanceof Uint8Array) header.push(content.join());
  const headerText = Buffer.from(JSON.stringify(header));
  const body = Buffer.concat([
    Buffer.from([headerText.length >> 8, headerText.length]),
    headerText,
    ...files.map(([text, old]) => compress(text, old)),
  ]);
  const bytes = seal(nodeKey, has.turn, body);
  const unpackedBytes = entries.reduce((sum, [length]) => sum + length, padding);
  return { bytes, roomBytes: bytes.length + unpackedBytes + WORKING_ROOM_BYTES, hasCode };
}
