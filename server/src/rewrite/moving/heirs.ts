import { textOf } from '../../support/source';
import type { StageNames } from './stageNames';
import type { Stage, Stages } from './stages';
import { isZeroText } from '../values/terms';
import type { ValueTexts } from '../values/valueTexts';
import { isReset } from '../reading/writtenRegisters';

const areAlike = (a: string | undefined, b: string | undefined): boolean =>
  a === b || (a !== undefined && b !== undefined && isZeroText(a) && isZeroText(b));

/**
 * When registers move round a loop, a new one can land just where an old one left. It then takes over the old one's
 * name and lines, and only its timing changes. Returns the old one for each such heir.
 */
export function findHeirs(stages: Stages, names: StageNames, values: ValueTexts): Map<Stage, Stage> {
  const { text } = stages.module;
  const vacant = stages
    .removed()
    .filter(
      ({ follows, pattern }) => follows?.origin !== 'old' && text.homeAt(pattern.declarator.span.start) === text.unit,
    );
  const canStandFor = (stage: Stage, old: Stage): boolean => {
    const { node, resets, initial } = old.pattern;
    return (
      stage.source === old.source &&
      stages.classOf(stage) === stages.classOf(old) &&
      resets.every((_, index) => !isReset(node, index) || areAlike(values.of(stage, index), values.of(old, index))) &&
      areAlike(values.initial(stage), initial && textOf(initial.span))
    );
  };
  const heirs = new Map<Stage, Stage>();
  for (const stage of names.added.filter((each) => stages.depthOf(each) === 1)) {
    const place = vacant.findIndex((old) => canStandFor(stage, old));
    if (place >= 0) heirs.set(stage, vacant.splice(place, 1)[0]);
  }
  return heirs;
}
