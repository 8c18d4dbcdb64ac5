import { least } from 'd3';
import type { Direction } from '../../../server/src/protocol/edits';
import type { Item, Picture, Point } from '../../../server/src/protocol/graph';
import { html, iconButton, motionMs, refill, svg } from '../dom';
import { drawBands } from './bands';
import { drawBarLabels } from './barLabels';
import { drawBars, SLIDE_MS } from './bars';
import { Camera, type CameraPlace } from './camera';
import { makeDraggable } from './dragging';
import { extentOf, union, type Rectangle } from './geometry';
import { drawItem } from './items';
import { itemToward, logicBeside } from './neighbours';
import { Overview } from './overview';
import type { Sight } from './sight';
import { drawWires } from './wires';
import { wrappedToFit } from './wrapping';

/** What the user can do on a canvas. It offers only what it is given. */
export interface CanvasActions {
  select(item: Item | undefined): void;
  /** Goes to its text. */
  open?(item: Item): void;
  expand?(item: Item): void;
  push?(item: Item, direction: Direction): void;
  cameraRested?(place: CameraPlace | undefined): void;
}

const ZOOM_STEP = 1.3;
/** The panels below grow and shrink by a line or two, and that must not rearrange the picture. */
const SLIGHT_RESIZE = 60;

const boundsOf = ({ width, height }: Picture): Rectangle => ({ left: 0, top: 0, right: width, bottom: height });

/** One picture, which can be panned, zoomed, and walked with the keyboard. */
export class Canvas {
  readonly element: HTMLElement;
  readonly world = svg('g', { class: 'world' });
  readonly camera: Camera;
  sight: Sight | undefined;
  private readonly screen: SVGSVGElement;
  private readonly caption = html('div', { class: 'canvas-caption' });
  private readonly overview: Overview;
  private readonly layers = {
    bands: svg('g', { 'aria-hidden': 'true' }),
    wires: svg('g', { 'aria-hidden': 'true' }),
    items: svg('g'),
    bars: svg('g', { 'aria-hidden': 'true' }),
    labels: svg('g', { 'aria-hidden': 'true' }),
  };
  private selected: string | undefined;
  /** The picture as the server laid it out, and the room that `sight` was fitted to. */
  private source: { picture: Picture; room: Point } | undefined;

  constructor(
    name: string,
    private readonly actions: CanvasActions,
  ) {
    this.world.append(...Object.values(this.layers));
    this.screen = svg('svg', { class: 'screen', role: 'group', 'aria-label': name, tabindex: -1 }, this.world);
    this.camera = new Camera(this.screen, this.world, {
      moved: () => this.overview.update(),
      rested: () => actions.cameraRested?.(this.camera.isManual ? this.camera.place : undefined),
    });
    this.overview = new Overview(this.camera);
    const controls = html(
      'div',
      { class: 'zoom', role: 'group', 'aria-label': `Zoom: ${name}` },
      iconButton('zoomOut', 'Zoom out (−)', () => this.camera.zoomBy(1 / ZOOM_STEP)),
      iconButton('zoomIn', 'Zoom in (+)', () => this.camera.zoomBy(ZOOM_STEP)),
      iconButton('fit', 'Fit (0)', () => this.fit()),
    );
    this.element = html('div', { class: 'canvas' }, this.screen, this.caption, this.overview.element, controls);
    this.screen.addEventListener('click', (event) => this.onClick(event));
    this.screen.addEventListener('dblclick', (event) => this.onDoubleClick(event));
    this.screen.addEventListener('keydown', (event) => this.onKey(event) && event.preventDefault());
    new ResizeObserver(() => this.onResize()).observe(this.element);
  }

  show(sight: Sight, caption: string): void {
    this.caption.textContent = caption;
    const fitted = sight.picture === this.source?.picture ? this.sight?.picture : undefined;
    this.draw({ ...sight, picture: fitted ?? this.fitted(sight.picture) });
  }

  private fitted(picture: Picture): Picture {
    this.source = { picture, room: this.camera.room };
    return wrappedToFit(picture, this.source.room);
  }

  private onResize(): void {
    const { sight, source, camera } = this;
    const isGreat = source?.room.some((length, axis) => Math.abs(length - camera.room[axis]) > SLIGHT_RESIZE);
    if (sight && source && isGreat && !camera.isManual) this.draw({ ...sight, picture: this.fitted(source.picture) });
    this.frame();
  }

  private draw(sight: Sight): void {
    const earlier = this.sight;
    const { picture, arrangement, values } = sight;
    if (earlier?.picture === picture && earlier.arrangement === arrangement && earlier.values === values) return;
    this.sight = sight;
    const { layers, actions } = this;
    refill(layers.bands, ...drawBands(sight));
    refill(layers.wires, ...drawWires(sight));
    refill(layers.items, ...picture.items.map((_, index) => drawItem(sight, index, actions.push !== undefined)));
    const isSamePicture = earlier?.picture === picture;
    if (!isSamePicture || JSON.stringify(earlier.arrangement.bars) !== JSON.stringify(arrangement.bars))
      this.showBars(sight, isSamePicture ? earlier : undefined);
    refill(layers.labels, ...drawBarLabels(sight));
    this.overview.draw(sight);
    this.markSelection();
    if (!earlier) this.frame();
    else if (!isSamePicture) this.keepPlace(earlier.picture, picture);
  }

  /** Forgets the picture, and where the user had put the camera. */
  clear(): void {
    this.sight = undefined;
    this.camera.isManual = false;
    for (const layer of Object.values(this.layers)) layer.replaceChildren();
  }

  select(key: string | undefined): void {
    if (key === this.selected) return;
    this.selected = key;
    this.markSelection();
    this.revealSelection();
  }

  /** Puts the keyboard on the selected item, or on the start of the critical path. */
  focus(): void {
    this.layers.items.querySelector<SVGElement>('[tabindex="0"]')?.focus({ preventScroll: true });
  }

  /** Dims all but one stage's logic. */
  highlightStage(stage: number | undefined): void {
    for (const [index, element] of [...this.layers.items.children].entries()) {
      const isInStage =
        this.sight?.picture.items[index].node !== undefined && this.sight.arrangement.timing[index].stage === stage;
      element.classList.toggle('dimmed', stage !== undefined && !isInStage);
    }
  }

  private showBars(sight: Sight, earlier: Sight | undefined): void {
    const { picture, arrangement } = sight;
    const { layers, actions } = this;
    const bars = drawBars(sight, earlier?.arrangement);
    refill(layers.bars, ...bars);
    if (earlier) layers.labels.animate({ opacity: [0, 0, 0, 1] }, motionMs(SLIDE_MS));
    if (!actions.push) return;
    arrangement.bars.forEach((bar, index) =>
      makeDraggable(bars[index], bar, picture, {
        hover: (drop) => {
          for (const [item, element] of [...layers.items.children].entries())
            element.classList.toggle('drop-target', item === drop?.item);
        },
        drop: ({ item, direction }) => actions.push?.(picture.items[item], direction),
      }),
    );
  }

  private get selectedIndex(): number {
    return this.sight?.picture.items.findIndex(({ key }) => key === this.selected) ?? -1;
  }

  private revealSelection(): void {
    const item = this.sight?.picture.items[this.selectedIndex];
    if (item && this.camera.size[0] > 0) this.camera.reveal(extentOf(item));
  }

  private markSelection(): void {
    const selected = this.selectedIndex;
    const entry = selected >= 0 ? selected : (this.sight?.arrangement.critical.items.at(0) ?? 0);
    for (const [index, element] of [...this.layers.items.children].entries()) {
      element.classList.toggle('selected', index === selected);
      element.setAttribute('aria-pressed', String(index === selected));
      element.setAttribute('tabindex', index === entry ? '0' : '-1');
    }
    for (const wire of this.layers.wires.querySelectorAll<SVGElement>('.wire'))
      wire.classList.toggle('attached', [wire.dataset.from, wire.dataset.to].includes(String(selected)));
  }

  private fit(): void {
    if (this.sight) this.camera.fit(boundsOf(this.sight.picture));
  }

  private frame(): void {
    this.overview.update();
    if (!this.sight || this.camera.isManual || this.camera.size[0] === 0) return;
    const { picture } = this.sight;
    const { critical } = picture.written;
    const limiting = picture.items.filter(({ isLimit }) => isLimit);
    const isCriticalDrawn = critical.stops.length > 0 && critical.stops.every(({ item }) => item !== undefined);
    const path = isCriticalDrawn ? critical.items.map((index) => picture.items[index]) : limiting;
    const main = path.length > 0 ? path : picture.items;
    const start = least(main, ({ x }) => x);
    const whole = boundsOf(picture);
    this.camera.frame(whole, start ? union(main.map(extentOf)) : whole, [start?.x ?? 0, start?.y ?? 0]);
    if (!isCriticalDrawn) this.revealSelection();
  }

  /** The selected item, or else the one nearest the middle, stays where it is on the screen. */
  private keepPlace(old: Picture, picture: Picture): void {
    const { left, top, right, bottom } = this.camera.visible;
    const byKey = new Map(picture.items.map((item) => [item.key, item]));
    const anchor = least(
      old.items.filter(({ key }) => byKey.has(key)),
      ({ key, x, y }) => (key === this.selected ? -1 : Math.hypot(x - (left + right) / 2, y - (top + bottom) / 2)),
    );
    const moved = anchor && byKey.get(anchor.key);
    if (!moved) this.camera.isManual = false;
    if (moved && this.camera.isManual) this.camera.pan([moved.x - anchor.x, moved.y - anchor.y]);
    else this.frame();
  }

  private itemAt({ target }: Event): Item | undefined {
    const index = (target as Element).closest<SVGElement>('[data-item]')?.dataset.item;
    return index === undefined ? undefined : this.sight?.picture.items[Number(index)];
  }

  private expand(item: Item): void {
    this.camera.isManual = true;
    this.actions.expand?.(item);
  }

  private onClick(event: MouseEvent): void {
    const item = this.itemAt(event);
    const action = (event.target as Element).closest<SVGElement>('[data-action]')?.dataset.action;
    this.actions.select(item);
    if (!item) return;
    this.focus();
    if (action === 'expand') this.expand(item);
    if (action === 'forward' || action === 'backward') this.actions.push?.(item, action);
  }

  private onDoubleClick(event: MouseEvent): void {
    const item = this.itemAt(event);
    if (!item || (event.target as Element).closest('[data-action]')) return;
    if (item.kind === 'instance') this.expand(item);
    else this.actions.open?.(item);
  }

  /** Returns whether the key had a meaning here. */
  private onKey(event: KeyboardEvent): boolean {
    const { key, shiftKey, ctrlKey, metaKey, altKey } = event;
    const item = this.itemAt(event);
    if (!this.sight || ctrlKey || metaKey || altKey) return false;
    const { picture, arrangement } = this.sight;
    const index = item ? picture.items.indexOf(item) : -1;
    const goTo = (next: number | undefined): void => {
      if (next !== undefined) this.actions.select(picture.items[next]);
      this.focus();
    };
    if (key === '+' || key === '=') this.camera.zoomBy(ZOOM_STEP);
    else if (key === '-') this.camera.zoomBy(1 / ZOOM_STEP);
    else if (key === '0') this.fit();
    else if (key === 'Home' || key === 'End') goTo(arrangement.critical.items.at(key === 'Home' ? 0 : -1));
    else if (key === 'Escape') this.actions.select(undefined);
    else if (item && shiftKey && (key === 'ArrowLeft' || key === 'ArrowRight')) {
      const direction = key === 'ArrowRight' ? 'forward' : 'backward';
      const crossed =
        item.kind === 'register' ? logicBeside({ at: 'register', index }, direction, picture).at(0) : index;
      if (crossed !== undefined) this.actions.push?.(picture.items[crossed], direction);
    } else if (key.startsWith('Arrow')) goTo(item && itemToward(key, index, picture, arrangement.critical.items));
    else if (item && key === ' ') goTo(index);
    else if (item && key === 'Enter') this.actions.open?.(item);
    else if (item && key === 'e') this.expand(item);
    else return false;
    return true;
  }
}
