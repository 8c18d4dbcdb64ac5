import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { built, launchBrowser, settled } from '../support/graphPage.js';
import { CHAIN, lanes, MARKUP } from '../support/graphSubjects.js';

const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'report-'));
let browser;
beforeAll(async () => (browser = await launchBrowser()), 120_000);
afterAll(async () => {
  await browser.close();
  fs.rmSync(cwd, { recursive: true });
}, 120_000);

/** `events` are all errors, dialogs and requests besides that for the page itself. */
async function reportOn(file, text, ...flags) {
  fs.writeFileSync(path.join(cwd, file), text);
  const args = [built('cli.cjs'), 'report', '--format', 'html', ...flags, file];
  const { stdout: html, status } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8', maxBuffer: 1e8 });
  fs.writeFileSync(path.join(cwd, 'report.html'), html);
  const page = await browser.newPage({ reducedMotion: 'reduce' });
  const events = [];
  for (const kind of ['pageerror', 'console', 'dialog']) page.on(kind, (event) => events.push(String(event)));
  page.on('request', (request) => request.isNavigationRequest() || events.push(request.url()));
  await page.goto(pathToFileURL(path.join(cwd, 'report.html')).href);
  await settled(page);
  return { page, html, status, events };
}

describe('report --format html', () => {
  it('is one page whose slider, clock and export work without a server', async () => {
    const { page, html, status, events } = await reportOn('chain.v', CHAIN, '--target', 'unit', '--period', '2');
    expect(status).toBe(1);
    expect(html).not.toContain(cwd);
    await page.getByRole('slider').fill('2');
    await settled(page);
    expect(await page.locator('.figures').innerText()).toMatch(/3 → 1 level\s+meets 2 levels/);
    await page.getByRole('tab', { name: 'Step the clock' }).click();
    await page.getByRole('button', { name: 'Step', exact: true }).click();
    expect(await page.locator('.verdict').innerText()).toBe('Cycle 1 · same outputs in all 2 cycles');
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByLabel('Export SVG').click()]);
    expect(fs.readFileSync(await download.path(), 'utf8')).toMatch(/^<svg .*chain, retimed/s);
    expect(events).toEqual([]);
  });

  it('holds each choice of what to draw of a large module', async () => {
    const { page, events } = await reportOn('lanes.v', lanes(20));
    for (const scope of ['limit', 'slowest', 'critical', 'whole']) {
      await page.getByLabel('What to draw').selectOption(scope);
      await settled(page);
      expect(await page.locator('.notice').innerText()).toBe('');
    }
    expect(await page.locator('.item.instance').count()).toBe(20);
    expect(events).toEqual([]);
  });

  it('shows names that hold markup as text', async () => {
    const { page, events } = await reportOn(MARKUP.file, MARKUP.text, '--period', '1');
    await page.getByRole('tab', { name: 'Report' }).click();
    expect(await page.title()).toContain(MARKUP.module);
    const text = await page.locator('body > :not(script)').allTextContents();
    for (const each of [MARKUP.file, MARKUP.module, MARKUP.signal, MARKUP.register])
      expect(text.join()).toContain(each);
    expect(await page.locator('img, b').count()).toBe(0);
    expect(events).toEqual([]);
  });
});
