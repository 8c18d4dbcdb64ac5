import { Validator, type Schema } from '@cfworker/json-schema';
import path from 'node:path';
import schema from '../../../schemas/target.schema.json';
import type { Fabric } from '../logic/fabric';
import { listed } from '../support/wording';
import { DELAY_NAMES, FORMAT_VERSION, type Delays, type Model } from './model';
import { TargetError } from './target';

/** A model as its file gives it. */
interface ModelFile extends Partial<Omit<Model, 'fabric' | 'delaysPs'>> {
  extends?: string;
  scale?: number;
  fabric?: Partial<Fabric>;
  delaysPs?: Partial<Delays>;
}

const DEFAULTS = { description: 'Your own model', noise: 0.05, chainShare: 1 };
const UNCHECKED = 'Its error has not been measured.';

const fault = (file: string, message: string): TargetError =>
  new TargetError(`Cannot use the model ${file}: ${message}`);

function parsed(file: string, text: string): ModelFile {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw fault(file, `it is not valid JSON (${error instanceof Error ? error.message : String(error)}).`);
  }
  if (typeof value !== 'object' || value === null || !('formatVersion' in value))
    throw fault(file, `it must be an object with "formatVersion": ${FORMAT_VERSION}.`);
  if (typeof value.formatVersion === 'number' && value.formatVersion > FORMAT_VERSION)
    throw fault(
      file,
      `it is in format ${value.formatVersion}, and this HDL Retime reads format ${FORMAT_VERSION}. Update HDL Retime.`,
    );

  const { errors } = new Validator(structuredClone(schema) as Schema, '7').validate(value);
  // Errors go from the outside in, and the innermost of the first run names the cause.
  const cause = errors.find((each, index) => {
    const next = errors.at(index + 1);
    return (
      !next?.instanceLocation.startsWith(each.instanceLocation) ||
      !/^(properties|additionalProperties|\$ref|if)$/.test(each.keyword)
    );
  });
  if (!cause) return value as ModelFile;
  const where = decodeURI(cause.instanceLocation).slice(2).replaceAll('/', '.');
  throw fault(
    file,
    cause.keyword === 'false'
      ? `there is no setting "${where}".`
      : `"${where}": ${cause.error.replace(/^Instance/, 'It')}`,
  );
}

function merged(file: string, own: ModelFile, base: Model | undefined): Model {
  const { scale = 1, flow } = own;
  const { cellInputs, fpga, ...blocks } = { ...base?.fabric, ...own.fabric };
  if (cellInputs === undefined || fpga === undefined)
    throw fault(file, 'it needs "extends", or a "fabric" with "cellInputs" and "fpga".');
  const missing = base ? [] : DELAY_NAMES.filter((name) => own.delaysPs?.[name] === undefined);
  if (missing.length > 0) throw fault(file, `it needs "extends", or "delaysPs" for ${listed(missing, 8)}.`);
  const delays = DELAY_NAMES.map((name) => [name, own.delaysPs?.[name] ?? scale * (base?.delaysPs[name] ?? 0)]);
  const keepsDelays = scale === 1 && !own.delaysPs && !own.fabric && own.chainShare === undefined;
  return {
    formatVersion: FORMAT_VERSION,
    name: own.name ?? path.basename(file, path.extname(file)),
    description: own.description ?? (base ? `Your own model, based on ${base.name}` : DEFAULTS.description),
    accuracy: own.accuracy ?? (base && keepsDelays ? base.accuracy : UNCHECKED),
    method: own.method ?? (keepsDelays ? base?.method : undefined),
    noise: own.noise ?? (base ?? DEFAULTS).noise,
    fabric: { cellInputs, fpga, ...blocks },
    delaysPs: Object.fromEntries(delays) as Delays,
    chainShare: own.chainShare ?? (base ?? DEFAULTS).chainShare,
    blackBoxes: { ...base?.blackBoxes, ...own.blackBoxes },
    flow:
      flow?.tool === 'opensta'
        ? { ...flow, liberty: path.resolve(path.dirname(file), flow.liberty) }
        : (flow ?? base?.flow),
  };
}

/** A user's model, with all that it inherits. Throws a `TargetError` that names the first fault. */
export function readModel(file: string, readText: (path: string) => string, builtIn: readonly Model[]): Model {
  const read = (current: string, heirs: string[]): Model => {
    const own = parsed(current, readText(current));
    const base = builtIn.find(({ name }) => name === own.extends);
    if (own.extends === undefined || base) return merged(current, own, base);
    if (!/\.json$/i.test(own.extends))
      throw fault(current, `"extends" must be ${builtIn.map(({ name }) => name).join(', ')}, or a .json file.`);
    const [baseFile, line] = [path.resolve(path.dirname(current), own.extends), [...heirs, path.resolve(current)]];
    if (line.includes(baseFile)) throw fault(current, 'it extends itself.');
    return merged(current, own, read(baseFile, line));
  };
  return read(file, []);
}
