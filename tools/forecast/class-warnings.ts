import { entitiesOf } from '../network/entities.ts';
import { mention } from '../network/figures.ts';
import { presentationOf } from '../network/home-assistant-classes.ts';
import type { Network } from '../network/model.ts';
import { quote } from '../network/text/problems.ts';

export function classWarnings({ nodes }: Network): string[] {
  return nodes.flatMap((node) =>
    entitiesOf(node).flatMap((entity) => {
      const { problem } = presentationOf(entity);
      return problem
        ? [`${quote(entity.name)} on ${mention(node)} is announced without its class: ${problem}`]
        : [];
    }),
  );
}
