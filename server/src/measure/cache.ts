import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { measure, type Measurement, type MeasureRequest } from './measure';

/** Like `measure`, but keeps each result in `folder`, so that a run which was stopped goes on where it was. */
export async function measureOnce(request: MeasureRequest, folder: string | undefined): Promise<Measurement> {
  if (folder === undefined) return measure(request);
  const { sources, companions = [], top, parameters = {}, defines = {}, target, seeds = 1 } = request;
  const library = target.flow?.tool === 'opensta' ? await fs.readFile(target.flow.liberty, 'latin1').catch(String) : '';
  const texts = [...sources, ...companions].map(({ text }) => text);
  const key = JSON.stringify([texts, top, parameters, defines, target.flow, library, seeds]);
  const file = path.join(folder, `${top}-${createHash('sha256').update(key).digest('hex').slice(0, 16)}.json`);
  try {
    return JSON.parse(await fs.readFile(file, 'utf8')) as Measurement;
  } catch {
    const measurement = await measure(request);
    await fs.mkdir(folder, { recursive: true });
    await fs.writeFile(file, JSON.stringify(measurement));
    return measurement;
  }
}
