import { group } from 'd3';
import { textWidth } from '../../../server/src/protocol/graphText';
import { svg } from '../dom';
import { slackClass, timeText } from '../wording';
import { label } from './items';
import type { Sight } from './sight';

/** A shaded band behind each stage's logic. Moved registers can leave stages interleaved, and then there are none. */
export const drawBands = (sight: Sight): SVGElement[] => sight.picture.rows.flatMap((row) => drawRow(sight, row));

function drawRow({ picture, arrangement }: Sight, [top, bottom]: [number, number]): SVGElement[] {
  const operators = [...picture.items.keys()].filter((index) => {
    const { kind, hidden, y } = picture.items[index];
    // A neighbour whose own inputs are not drawn stands beside its reader, whatever its stage.
    const isInPlace = hidden.inputs === 0 || picture.wires.some(({ to }) => to === index);
    return kind === 'operator' && isInPlace && y > top && y < bottom;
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
    const time = `${arrangement.isEstimate ? '≈' : ''}${timeText(delay, picture)}`;
    const wordings = [`Stage ${stage + 1} · ${time}`, `${stage + 1} · ${time}`];
    const heading = wordings.find((text) => textWidth(text, 'name') + 4 < right - left) ?? time;
    return svg(
      'g',
      { class: `band ${slackClass(picture.deadline - delay, picture)}` },
      svg('rect', { x: left, y: top + 4, width: right - left, height: bottom - top - 8, rx: 6 }),
      svg('path', { d: `M${left + 6} ${top + 5}H${right - 6}` }),
      label(heading, [(left + right) / 2, top + 17], 'name', 'stage'),
    );
  });
}
