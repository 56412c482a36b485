import * as record from '../../firmware/update/boot-record.ts';
import { suffixOf } from '../../firmware/update/files.ts';
import { bootValuesOf, runningSettingsOf } from '../../tools/sim/board/stored-image.ts';
import { Updates } from '../../tools/update/updates.ts';

/** What a board would start, by its files. */
export function storedImage(simulation, id) {
  const { files } = simulation.board(id).flash;
  const values = bootValuesOf(files);
  return {
    program: files.get(`hm.code${suffixOf(values[record.RUNNING][record.CODE_SLOT])}`),
    settings: runningSettingsOf(files),
    isSettled: values[record.PHASE] === record.SETTLED,
  };
}

export const isImage = (stored, { program, settings }) =>
  stored.isSettled && stored.program === program && stored.settings === settings;

/** The host loses all but the order, and gives that again. */
export function restartUpdates(simulation, images) {
  const { workshop, host, house } = simulation;
  const status = simulation.updates.status();
  simulation.updates.stop();
  simulation.updates = new Updates(host, {
    home: house,
    keys: () => workshop.keys,
    archive: () => workshop.archive,
  });
  if (status?.isRunning) simulation.updates.start(status.order, images);
}

export function answersPing(simulation, id, limitMs) {
  const untilMs = simulation.nowMs + limitMs;
  let status;
  while (status !== 'applied' && simulation.nowMs < untilMs) {
    status = undefined;
    simulation.house.give(id, { type: 'ping' }, (result) => (status = result.status));
    do simulation.runUntil(simulation.nowMs + 1000);
    while (!status && simulation.nowMs < untilMs);
  }
  return status === 'applied';
}
