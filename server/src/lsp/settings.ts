import { BOUNDARIES, type Settings as DesignSettings } from '../project/options';
import { SETTINGS_SECTION } from '../protocol/messages';

const HINT_MODES = ['slow', 'all', 'off'] as const;

/** docs/settings.md describes each. */
export interface Settings {
  design: DesignSettings;
  inlayHints: (typeof HINT_MODES)[number];
  codeLens: boolean;
  silence: string[];
}

type Values = Record<string, unknown>;

const isObject = (value: unknown): value is Values =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Editors send `{ hdlRetime: { period } }`, `{ 'hdlRetime.period' }` or `{ period }`. Null is as good as absent. */
export function valuesIn(given: unknown): Values {
  if (!isObject(given)) return {};
  const { [SETTINGS_SECTION]: section, settings, ...rest } = given;
  const own = Object.entries(rest).flatMap(([key, value]): [string, unknown][] =>
    value === null ? [] : [[key.replace(`${SETTINGS_SECTION}.`, ''), value]],
  );
  return { ...Object.fromEntries(own), ...valuesIn(settings), ...valuesIn(section) };
}

/** Gives undefined for a value that cannot be used. */
type Reader<T> = (value: unknown) => T | undefined;

const text: Reader<string> = (value) => (typeof value === 'string' ? value : undefined);
const flag: Reader<boolean> = (value) => (typeof value === 'boolean' ? value : undefined);
const macroText: Reader<string> = (value) => (typeof value === 'number' ? String(value) : text(value));

const time: Reader<number> = (value) => {
  const ns = typeof value === 'string' ? Number(value.replace(/ns$/, '')) : value;
  return typeof ns === 'number' && ns > 0 && Number.isFinite(ns) ? ns : undefined;
};

const oneOf =
  <T>(choices: readonly T[]): Reader<T> =>
  (value) =>
    choices.find((choice) => choice === value);

const texts: Reader<string[]> = (value) =>
  Array.isArray(value) && value.every((each) => typeof each === 'string') ? value : undefined;

const tableOf =
  <T>(read: Reader<T>): Reader<Record<string, T>> =>
  (value) => {
    // Lua cannot tell an empty table from an empty list.
    const entries = isObject(value) || texts(value)?.length === 0 ? Object.entries(value as Values) : undefined;
    const table = entries?.map(([key, each]) => [key, read(each)] as const);
    return table?.every(([, each]) => each !== undefined)
      ? (Object.fromEntries(table) as Record<string, T>)
      : undefined;
  };

const hintMode: Reader<Settings['inlayHints']> = (value) =>
  typeof value === 'boolean' ? (value ? 'all' : 'off') : oneOf(HINT_MODES)(value);

/** A value that cannot be used is passed over, with a complaint. */
export function readSettings(values: Values): { settings: Settings; complaints: string[] } {
  const complaints: string[] = [];
  const read = <T>(key: string, reader: Reader<T>, expected: string): T | undefined => {
    const given = values[key];
    if (given === undefined || given === '' || given === 0) return undefined;
    const value = reader(given);
    if (value === undefined)
      complaints.push(
        `The setting ${SETTINGS_SECTION}.${key} is ignored: ${JSON.stringify(given)} is not ${expected}.`,
      );
    return value;
  };
  const settings: Settings = {
    design: {
      target: read('target', text, 'the name of a target or the path of a model'),
      periods: {
        any: read('period', time, 'a time in ns above zero'),
        byClock: read('clocks', tableOf(time), 'a table of clock names and their periods in ns') ?? {},
      },
      boundary: read('boundary', oneOf(BOUNDARIES), `one of ${BOUNDARIES.join(', ')}`),
      defines: read('defines', tableOf(macroText), 'a table of macro names and their texts') ?? {},
      includeDirs: read('includeDirs', texts, 'a list of folders'),
      fileLists: read('fileLists', texts, 'a list of files'),
      constraintFiles: read('constraintFiles', texts, 'a list of files'),
    },
    inlayHints: read('inlayHints', hintMode, `one of ${HINT_MODES.join(', ')}`) ?? 'slow',
    codeLens: read('codeLens', flag, 'true or false') ?? true,
    silence: read('silence', texts, 'a list of diagnostic codes') ?? [],
  };
  return { settings, complaints };
}
