import { select, zoom, zoomIdentity, type D3ZoomEvent, type ZoomBehavior } from 'd3';
import type { Point } from '../../../server/src/protocol/graph';
import { motionMs } from '../dom';
import type { Rectangle } from './geometry';

/** A scale, and where the picture's origin is on the screen. */
export interface CameraPlace {
  k: number;
  x: number;
  y: number;
}

/** Names are hard to read below this, so a picture that would need less opens on a part of itself. */
export const LEGIBLE_SCALE = 0.7;
/** One that misses that only just is still better seen whole. */
const SCALE = { whole: 0.62, least: LEGIBLE_SCALE, cropped: 0.85, most: 1.4 };
const PADDING = 6;

export class Camera {
  place: CameraPlace = { k: 1, x: 0, y: 0 };
  /** Until the user moves it, the camera frames the picture by itself. */
  isManual = false;
  private readonly zoom: ZoomBehavior<SVGSVGElement, unknown>;

  constructor(
    private readonly screen: SVGSVGElement,
    world: SVGGElement,
    events: { moved(): void; rested(): void },
  ) {
    this.zoom = zoom<SVGSVGElement, unknown>()
      .scaleExtent([0.05, 4])
      .extent(() => [[0, 0], this.size])
      .clickDistance(4)
      .on('zoom', ({ transform, sourceEvent }: D3ZoomEvent<SVGSVGElement, unknown>) => {
        this.place = { k: transform.k, x: transform.x, y: transform.y };
        this.isManual ||= Boolean(sourceEvent);
        world.setAttribute('transform', transform.toString());
        events.moved();
      })
      .on('end', () => events.rested());
    select(screen).call(this.zoom).on('dblclick.zoom', null);
  }

  get size(): Point {
    return [this.screen.clientWidth, this.screen.clientHeight];
  }

  /** The part of the screen that a framed picture may fill. */
  get room(): Point {
    const [width, height] = this.size.map((length) => Math.max(1, length - 2 * PADDING));
    return [width, height];
  }

  /** What is in sight, in the picture's own units. */
  get visible(): Rectangle {
    const { k, x, y } = this.place;
    return { left: -x / k, top: -y / k, right: (this.size[0] - x) / k, bottom: (this.size[1] - y) / k };
  }

  moveTo({ k, x, y }: CameraPlace, ms = 0): void {
    const transform = zoomIdentity.translate(x, y).scale(k);
    const screen = select(this.screen).interrupt();
    if (motionMs(ms) > 0) this.zoom.transform(screen.transition().duration(ms), transform);
    else this.zoom.transform(screen, transform);
  }

  /** All of it if that can be read, else the main part, else where that starts. */
  frame(whole: Rectangle, main: Rectangle, start: Point): void {
    if (this.scaleFor(whole) >= SCALE.whole) return this.moveTo(this.placeFor(whole, this.scaleFor(whole)));
    const k = this.scaleFor(main) >= SCALE.least ? Math.min(SCALE.cropped, this.scaleFor(main)) : SCALE.cropped;
    const [width, height] = this.size.map((length) => length / k);
    const along = (length: number, [from, to]: Point, [least, most]: Point, anchor: number): number => {
      if (most - least <= length) return (least + most - length) / 2;
      const wanted = to - from <= length ? (from + to - length) / 2 : Math.max(from, Math.min(to - length, anchor));
      return Math.max(least, Math.min(most - length, wanted));
    };
    const left = along(width, [main.left - 24, main.right], [whole.left, whole.right], main.left - 24);
    const top = along(height, [main.top, main.bottom], [whole.top, whole.bottom], start[1] - height / 2);
    this.moveTo({ k, x: -left * k, y: -top * k });
  }

  fit(whole: Rectangle): void {
    this.isManual = true;
    this.moveTo(this.placeFor(whole, this.scaleFor(whole)), 200);
  }

  zoomBy(factor: number): void {
    const { k, x, y } = this.place;
    const scale = Math.max(0.05, Math.min(4, k * factor)) / k;
    const [middleX, middleY] = this.size.map((length) => length / 2);
    this.isManual = true;
    this.moveTo({ k: k * scale, x: middleX + (x - middleX) * scale, y: middleY + (y - middleY) * scale }, 120);
  }

  /** By a distance in the picture's units. */
  pan([right, down]: Point, ms = 0): void {
    const { k, x, y } = this.place;
    this.moveTo({ k, x: x - right * k, y: y - down * k }, ms);
  }

  /** Brings a part to the middle, in each direction in which it is out of sight. */
  reveal({ left, top, right, bottom }: Rectangle): void {
    const { visible } = this;
    const shift = (from: number, to: number, least: number, most: number): number =>
      from >= least && to <= most ? 0 : (from + to - least - most) / 2;
    const by: Point = [
      shift(left, right, visible.left, visible.right),
      shift(top, bottom, visible.top, visible.bottom),
    ];
    if (by[0] === 0 && by[1] === 0) return;
    this.isManual = true;
    this.pan(by, 200);
  }

  private scaleFor({ left, top, right, bottom }: Rectangle): number {
    const [width, height] = this.room;
    return Math.min(SCALE.most, width / (right - left), height / (bottom - top));
  }

  private placeFor({ left, top, right, bottom }: Rectangle, k: number): CameraPlace {
    return { k, x: (this.size[0] - k * (left + right)) / 2, y: (this.size[1] - k * (top + bottom)) / 2 };
  }
}
