import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { answerGraphQuery } from '../../server/src/analysis/graph/answer';

export const built = (name) => path.resolve('dist', name);

export const launchBrowser = () =>
  chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
    args: ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND'],
  });

/** Waits until the view has all its answers, and nothing in it moves. */
export async function settled(page) {
  await page.waitForFunction(
    () => !globalThis.unanswered && document.body.ariaBusy === 'false' && document.getAnimations().length === 0,
  );
}

/** The graph view as its bundle runs in a webview, with this process in the place of the extension and the server. */
export class GraphPage {
  /** What the view has asked the editor to do. */
  messages = [];
  errors = [];

  static async open(browser, module, { width = 1200, height = 800, ...options } = {}) {
    const view = new GraphPage();
    view.module = module;
    view.page = await browser.newPage({ viewport: { width, height }, reducedMotion: 'reduce', ...options });
    view.page.on('pageerror', (error) => view.errors.push(error));
    await view.page.exposeFunction('toExtension', (message) => view.#receive(message));
    await view.#load(undefined);
    return view;
  }

  #receive(message) {
    if (message.kind === 'ready')
      return { kind: 'subject', subject: { uri: 'file:///top.v', module: this.module.name } };
    if (message.kind !== 'query') return void this.messages.push(message);
    return JSON.parse(
      JSON.stringify({ kind: 'answer', id: message.id, answer: answerGraphQuery(this.module, message.query) }),
    );
  }

  async #load(state) {
    const { page } = this;
    await page.goto('about:blank');
    await page.setContent('<!doctype html><html lang="en"><title>Timing graph</title><body class="standalone">');
    await page.evaluate((saved) => {
      const deliver = (data) => data && window.dispatchEvent(new MessageEvent('message', { data }));
      const postMessage = (message) => {
        globalThis.unanswered++;
        const sent = globalThis.toExtension(JSON.parse(JSON.stringify(message)));
        void sent.then(deliver).finally(() => globalThis.unanswered--);
      };
      const setState = (next) => (globalThis.saved = JSON.parse(JSON.stringify(next)));
      Object.assign(globalThis, { saved, deliver, unanswered: 0 });
      globalThis.acquireVsCodeApi = () => ({ postMessage, setState, getState: () => globalThis.saved });
    }, state);
    await page.addStyleTag({ path: built('graph.css') });
    await page.addScriptTag({ path: built('graph.js') });
    await settled(page);
  }

  async reload() {
    await this.#load(await this.page.evaluate(() => globalThis.saved));
  }

  async send(message) {
    await this.page.evaluate((data) => globalThis.deliver(data), message);
    await settled(this.page);
  }

  /** As after the user has typed. */
  async turnTo(module) {
    this.module = module;
    await this.send({ kind: 'analysed' });
  }

  /** The shape whose description starts with `title`, on the first canvas. */
  item(title) {
    return this.page
      .locator('.item')
      .filter({ hasText: new RegExp(`^${title.replace(/\W/g, '\\$&')},`) })
      .first();
  }

  async click(name, role = 'button') {
    await this.page.getByRole(role, { name, exact: true }).click();
    await settled(this.page);
  }

  async press(...keys) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await settled(this.page);
    }
  }

  text(selector) {
    return this.page.locator(selector).first().innerText();
  }
}

/** Texts of the picture that cover each other or another item's shape, and texts of the page that are cut off. */
export const blemishesOn = (page) =>
  page.evaluate(() => {
    const found = [];
    const boxOf = (element) => {
      const { left, right, top, bottom, height } = element.getBoundingClientRect();
      // A text's box is taller than its letters.
      const spare = element.localName === 'text' ? 0.15 * height : 0;
      return { left, right, top: top + spare, bottom: bottom - spare };
    };
    const meet = (a, b) =>
      a.left < b.right - 0.5 && b.left < a.right - 0.5 && a.top < b.bottom - 0.5 && b.top < a.bottom - 0.5;
    for (const drawing of document.querySelectorAll('.world, .charts svg')) {
      const texts = [...drawing.querySelectorAll('text')].map((element) => ({ element, box: boxOf(element) }));
      const shapes = [...drawing.querySelectorAll('.item:not(.register) > .shape, .bar .slab')];
      const others = [...texts, ...shapes.map((element) => ({ element, box: boxOf(element) }))];
      texts.forEach(({ element, box }, index) => {
        for (const other of others.slice(index + 1)) {
          const isOwnShape = other.element.localName !== 'text' && other.element.parentNode === element.parentNode;
          if (!isOwnShape && meet(box, other.box))
            found.push(
              `'${element.textContent}' covers '${other.element.textContent || other.element.parentNode.textContent}'`,
            );
        }
      });
    }
    for (const element of document.querySelectorAll('header *, main :not(.canvases *, .waves *, svg *)')) {
      const { right, width } = element.getBoundingClientRect();
      if (width > 0 && right > innerWidth + 1) found.push(`'${element.textContent}' runs out of the window`);
    }
    return found;
  });
