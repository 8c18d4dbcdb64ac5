import { button, html, iconButton } from '../dom';
import type { Model, Tab } from '../model';

export interface Page {
  tab: Tab;
  title: string;
  element: HTMLElement;
}

/** The tabs at the bottom, which can be folded away. */
export class Dock {
  readonly element: HTMLElement;
  private readonly tabs: HTMLButtonElement[];
  private readonly panels: HTMLElement[];
  private readonly fold: HTMLButtonElement;

  constructor(
    private readonly model: Model,
    private readonly pages: Page[],
  ) {
    this.tabs = pages.map(({ tab, title }) =>
      button(title, () => model.setTab(tab), { role: 'tab', id: `tab-${tab}`, 'aria-controls': `page-${tab}` }),
    );
    this.panels = pages.map(({ tab, element }) =>
      html('div', { role: 'tabpanel', id: `page-${tab}`, 'aria-labelledby': `tab-${tab}`, tabindex: 0 }, element),
    );
    const list = html('div', { role: 'tablist', 'aria-label': 'More about the design' }, ...this.tabs);
    list.addEventListener('keydown', (event) => {
      const step = { ArrowRight: 1, ArrowLeft: pages.length - 1 }[event.key];
      if (step === undefined) return;
      const next = this.tabs[(this.tabs.findIndex((tab) => tab === event.target) + step) % pages.length];
      next.focus();
      next.click();
    });
    this.fold = iconButton('down', 'Show or hide this panel', () =>
      model.setTab(model.choices.tab ? null : pages[0].tab),
    );
    this.element = html(
      'section',
      { class: 'dock', 'aria-label': 'Charts and simulation' },
      html('div', { class: 'row' }, list, html('span', { class: 'spacer' }), this.fold),
      ...this.panels,
    );
  }

  render(): void {
    const open = this.model.choices.tab;
    this.fold.setAttribute('aria-expanded', String(open !== null));
    this.pages.forEach(({ tab }, index) => {
      this.tabs[index].setAttribute('aria-selected', String(tab === open));
      this.tabs[index].tabIndex = tab === (open ?? this.pages[0].tab) ? 0 : -1;
      this.panels[index].hidden = tab !== open;
    });
  }
}
