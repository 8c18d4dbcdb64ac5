import { drag, select, type D3DragEvent } from 'd3';
import { classes, svg } from '../dom';
import { slackClass } from '../wording';
import type { Camera } from './camera';
import type { Sight } from './sight';

const MOST = { width: 150, height: 44 };

/** The whole picture in small, while only part of it is in sight. The arrow keys do for it at the keyboard. */
export class Overview {
  readonly element = svg('svg', { class: 'overview', 'aria-hidden': 'true' });
  private readonly window = svg('rect', { class: 'window' });
  private size = { width: 0, height: 0 };

  constructor(private readonly camera: Camera) {
    const follow = ({ x, y }: D3DragEvent<SVGSVGElement, unknown, unknown>): void => {
      const { left, top, right, bottom } = camera.visible;
      camera.isManual = true;
      camera.pan([x - (left + right) / 2, y - (top + bottom) / 2]);
    };
    select(this.element).call(drag<SVGSVGElement, unknown>().container(this.element).on('start drag', follow));
  }

  draw({ picture, arrangement }: Sight): void {
    const { width, height, items, wires } = picture;
    const scale = Math.min(MOST.width / width, MOST.height / height);
    this.size = { width, height };
    select(this.element)
      .attr('viewBox', `0 0 ${width} ${height}`)
      .attr('width', width * scale)
      .attr('height', height * scale);
    const path = arrangement.critical.wires.map((index) => `M${wires[index].points.join('L')}`).join('');
    this.element.replaceChildren(
      svg('path', { d: path, class: slackClass(picture.deadline - arrangement.period, picture) }),
      ...items.map(({ x, y, width: wide, height: high, kind }, index) =>
        svg('rect', {
          x: x - wide / 2,
          y: y - high / 2,
          width: wide,
          height: high,
          class: classes(kind === 'operator' ? slackClass(arrangement.timing[index].slack, picture) : 'untimed'),
        }),
      ),
      this.window,
    );
    this.update();
  }

  update(): void {
    const { visible } = this.camera;
    const [left, top] = [Math.max(0, visible.left), Math.max(0, visible.top)];
    const [right, bottom] = [Math.min(this.size.width, visible.right), Math.min(this.size.height, visible.bottom)];
    const [width, height] = [Math.max(0, right - left), Math.max(0, bottom - top)];
    select(this.window).attr('x', left).attr('y', top).attr('width', width).attr('height', height);
    this.element.classList.toggle('needless', width > this.size.width - 20 && height > this.size.height - 20);
  }
}
