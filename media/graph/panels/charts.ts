import { extent, line, max, min, range, scaleBand, scaleLinear, sum, type ScaleLinear } from 'd3';
import type { Arrangement, Curve, Picture } from '../../../server/src/protocol/graph';
import { changeDetector, html, refill, svg } from '../dom';
import type { Model } from '../model';
import { counted, digits, slackClass, timeText } from '../wording';

const HEIGHT = 92;
const PLOT = { left: 34, right: 12, top: 12, bottom: HEIGHT - 18 };
const BINS = 12;

/** One arrangement in colour, and the one that it is compared with in outline. */
interface Pair {
  picture: Picture;
  shown: Arrangement;
  other: Arrangement | undefined;
  bestPeriod: number;
  width: number;
}

type Scale = ScaleLinear<number, number>;

const tick = (text: string, x: number, y: number, className = ''): SVGElement =>
  svg('text', { class: `tick ${className}`, x, y, dy: '0.34em' }, text);

function frame(summary: string, width: number, y: Scale, ...marks: (SVGElement | false)[]): SVGSVGElement {
  const grid = y
    .ticks(2)
    .filter((value) => Number.isInteger(value) || y.domain()[1] < 1)
    .flatMap((value) => [
      svg('path', { class: 'grid', d: `M${PLOT.left} ${y(value)}H${width - PLOT.right}` }),
      tick(value >= 10_000 ? `${value / 1000}k` : String(value), PLOT.left - 5, y(value), 'end'),
    ]);
  return svg('svg', { width, height: HEIGHT, role: 'img', 'aria-label': summary }, ...grid, ...marks);
}

const upTo = (most: number): Scale => scaleLinear([0, most || 1], [PLOT.bottom, PLOT.top]);

function column(className: string, x: number, width: number, top: number, title: string): SVGElement {
  const height = Math.max(1, PLOT.bottom - top);
  return svg('rect', { class: className, x, width, y: PLOT.bottom - height, height, rx: 1 }, svg('title', {}, title));
}

const xTicks = (x: Scale, picture: Picture, width: number): SVGElement[] =>
  x
    .ticks(width / 70)
    .filter((value) => picture.unit === 'ns' || Number.isInteger(value))
    .map((value) => tick(String(value).replace('-', '−'), x(value), HEIGHT - 8));

function stageChart(
  { picture, shown, other, width }: Pair,
  onHover: (stage: number | undefined) => void,
): SVGSVGElement {
  const count = Math.max(shown.stages.length, other?.stages.length ?? 0);
  const x = scaleBand(range(count), [PLOT.left, width - PLOT.right]).padding(0.2);
  const y = upTo(Math.max(picture.deadline, shown.period, other?.period ?? 0));
  const barWidth = Math.min(34, x.bandwidth());
  const left = (stage: number): number => (x(stage) ?? 0) + (x.bandwidth() - barWidth) / 2;
  const titleOf = (stage: number, delay: number): string => `Stage ${stage + 1}: ${timeText(delay, picture)}`;
  const bars = shown.stages.map(({ delay, isEmpty }, stage) => {
    const className = `column ${isEmpty ? 'untimed' : slackClass(picture.deadline - delay, picture)}`;
    const bar = column(
      className,
      left(stage),
      barWidth,
      y(delay),
      titleOf(stage, delay) + (isEmpty ? ', no logic' : ''),
    );
    bar.addEventListener('mouseenter', () => onHover(stage));
    bar.addEventListener('mouseleave', () => onHover(undefined));
    return bar;
  });
  const every = Math.ceil(22 / x.step());
  const deadlineY = y(picture.deadline);
  return frame(
    shown.stages.map(({ delay }, stage) => titleOf(stage, delay)).join('; '),
    width,
    y,
    ...bars,
    ...(other?.stages ?? []).map(({ delay }, stage) =>
      column('other', left(stage), barWidth, y(delay), titleOf(stage, delay)),
    ),
    svg('path', { class: 'deadline', d: `M${PLOT.left} ${deadlineY}H${width - PLOT.right}` }),
    tick(
      `${picture.required === undefined ? 'now' : 'clock'} ${timeText(picture.deadline, picture)}`,
      width - PLOT.right,
      deadlineY - 7,
      'end note',
    ),
    ...range(0, count, every).map((stage) => tick(String(stage + 1), left(stage) + barWidth / 2, HEIGHT - 8)),
  );
}

function slackChart({ picture, shown, other, width }: Pair): SVGSVGElement {
  const all = [...shown.slacks, ...(other?.slacks ?? [])].map(([slack]) => slack);
  const [least, most] = [Math.min(0, min(all) ?? 0), Math.max(picture.deadline, max(all) ?? 0)];
  const fine = (most - least || 1) / BINS;
  const step = picture.unit === 'levels' ? Math.ceil(fine) : fine;
  // Zero is an edge, so that no column holds paths that meet the clock beside paths that miss it.
  const binOf = (slack: number): number => Math.floor(slack / step + 1e-9);
  const bins = range(binOf(least), binOf(most) + 1);
  const countsOf = ({ slacks }: Arrangement): number[] =>
    bins.map((bin) => sum(slacks, ([slack, count]) => (binOf(slack) === bin ? count : 0)));
  const [own, others] = [countsOf(shown), other ? countsOf(other) : []];
  const x = scaleLinear([bins[0] * step, (binOf(most) + 1) * step], [PLOT.left, width - PLOT.right]);
  const y = upTo(max([...own, ...others]) ?? 1);
  const columns = (counts: number[], classOf: (bin: number) => string): SVGElement[] =>
    bins.flatMap((bin, index) => {
      const title = `${counted(counts[index], 'path')} with slack from ${digits(bin * step, picture)} to ${timeText((bin + 1) * step, picture)}`;
      return counts[index] > 0
        ? column(classOf(bin), x(bin * step) + 1, x(step) - x(0) - 2, y(counts[index]), title)
        : [];
    });
  const worstIn = (bin: number): number => shown.slacks.find(([slack]) => binOf(slack) === bin)?.[0] ?? 0;
  return frame(
    `${counted(sum(own), 'path')}; the least slack is ${timeText(shown.slacks.at(0)?.[0] ?? 0, picture)}`,
    width,
    y,
    ...columns(own, (bin) => `column ${slackClass(worstIn(bin), picture)}`),
    ...columns(others, () => 'other'),
    least < 0 && svg('path', { class: 'deadline', d: `M${x(0)} ${PLOT.top}V${PLOT.bottom}` }),
    ...xTicks(x, picture, width),
  );
}

function curveChart(
  { picture, shown, other, bestPeriod, width }: Pair,
  { points }: Curve,
  onPick: (index: number) => void,
): SVGSVGElement {
  const all = [...points, shown, ...(other ? [other] : [])];
  const [fastest = 0, slowest = 0] = extent([bestPeriod, ...all.map(({ period }) => period)]);
  const [fewest = 0, most = 0] = extent(all, ({ registerBits }) => registerBits);
  const [across, up] = [(slowest - fastest || slowest || 1) * 0.08, Math.max(2, (most - fewest) * 0.15)];
  const x = scaleLinear([Math.max(0, fastest - across), slowest + across], [PLOT.left, width - PLOT.right]);
  const y = scaleLinear([Math.max(0, fewest - up), most + up], [PLOT.bottom, PLOT.top]);
  const titleOf = ({ period, registerBits }: (typeof all)[number]): string =>
    `${timeText(period, picture)}, ${counted(registerBits, 'register bit')}`;
  const dot = (point: (typeof all)[number], className: string, r: number): SVGElement =>
    svg(
      'circle',
      { class: className, cx: x(point.period), cy: y(point.registerBits), r },
      svg('title', {}, titleOf(point)),
    );
  const path = line()(points.map(({ period, registerBits }) => [x(period), y(registerBits)]));
  const leastX = x(bestPeriod);
  return frame(
    points.map(titleOf).join('; '),
    width,
    y,
    svg('path', { class: 'bound', d: `M${leastX} ${PLOT.top - 2}V${PLOT.bottom}` }),
    tick('limit', leastX, PLOT.top - 7, 'note'),
    svg('path', { class: 'trade-off', d: path ?? '' }),
    other !== undefined && dot(other, 'other', 5.5),
    dot(shown, 'present', 6),
    ...points.map((point, index) => {
      const drawn = dot(point, 'choice', 3);
      drawn.addEventListener('click', () => onPick(index));
      return drawn;
    }),
    ...xTicks(x, picture, width),
  );
}

export class Charts {
  readonly element = html('div', { class: 'charts' });
  private readonly hasChanged = changeDetector();

  constructor(
    private readonly model: Model,
    private readonly onHoverStage: (stage: number | undefined) => void,
  ) {
    new ResizeObserver(() => requestAnimationFrame(() => this.render())).observe(this.element);
  }

  render(): void {
    const { model } = this;
    const { picture, edited, curve, choices } = model;
    const room = this.element.clientWidth;
    if (!this.hasChanged(picture, edited, curve, choices.mode, room) || room === 0) return;
    if (!picture) return refill(this.element);
    const isAfter = choices.mode !== 'before' && edited !== undefined;
    const width = Math.floor(room / Math.max(1, Math.min(3, Math.floor(room / 170))));
    const pair = {
      picture,
      width,
      bestPeriod: model.bestPeriod,
      shown: isAfter ? edited : picture.written,
      other: isAfter ? picture.written : edited,
    };
    const unit = picture.unit === 'ns' ? ', ns' : '';
    const figure = (caption: string, content: Element): HTMLElement => {
      const made = html('figure', {}, html('figcaption', {}, caption), content);
      made.style.width = `${width}px`;
      return made;
    };
    const pick = (index: number): void => void model.showEdit(curve?.points[index].request);
    const waiting = svg('svg', { width, height: HEIGHT, 'aria-hidden': 'true' });
    const isFlat = curve?.points.length === 1 && !edited;
    const tradeOff = isFlat
      ? html('p', { class: 'dim' }, 'No retiming that can be written is faster.')
      : curve && curveChart(pair, curve, pick);
    refill(
      this.element,
      figure(`Delay of each stage${unit}`, stageChart(pair, this.onHoverStage)),
      figure(`Paths by slack${unit}`, slackChart(pair)),
      figure(`Register bits by period${unit}`, tradeOff ?? waiting),
    );
  }
}
