import { group } from 'd3';
import { textWidth } from '../../../server/src/protocol/graphText';
import { svg } from '../dom';
import { slackClass, timeText } from '../wording';
import { label } from './items';
import type { Sight } from './sight';

/** A shaded band behind each stage's logic. Moved registers can leave stages interleaved, and then there are none. */
export function drawBands({ picture, arrangement }: Sight): SVGElement[] {
  const operators = [...picture.items.keys()].filter((index) => {
    const { kind, hidden } = picture.items[index];
    // A neighbour whose own inputs are not drawn stands beside its reader, whatever its stage.
    return kind === 'operator' && (hidden.inputs === 0 || picture.wires.some(({ to }) => to === index));
  });
  const bands = [...group(operators, (index) => arrangement.timing[index].stage)]
    .map(([stage, indices]) => {
      const items = indices.map((index) => picture.items[index]);
      const left = Math.min(...items.map(({ x, width }) => x - width / 2 - 14));
      return { stage, left, right: Math.max(...items.map(({ x, width }) => x + width / 2 + 11)) };
    })
    .sort((a, b) => a.left - b.left);
  if (bands.some(({ left }, index) => index > 0 && left < bands[index - 1].right)) return [];
  return bands.flatMap(({ stage, left, right }) => {
    const delay = arrangement.stages.at(stage)?.delay;
    if (delay === undefined) return [];
    const [name, time] = [`Stage ${stage + 1}`, `${arrangement.isEstimate ? '≈' : ''}${timeText(delay, picture)}`];
    const oneLine = `${name} · ${time}`;
    const lines = textWidth(oneLine, 'name') + 8 < right - left ? [oneLine] : [name, time];
    return svg(
      'g',
      { class: `band ${slackClass(picture.deadline - delay, picture)}` },
      svg('rect', { x: left, y: 4, width: right - left, height: picture.height - 8, rx: 6 }),
      svg('path', { d: `M${left + 6} 5H${right - 6}` }),
      ...lines.map((line, row) => label(line, [(left + right) / 2, 17 + 15 * row], 'name', 'stage')),
    );
  });
}
