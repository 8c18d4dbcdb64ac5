import type { Arrangement, Bar, Picture } from '../../../server/src/protocol/graph';

/** All that one canvas draws. */
export interface Sight {
  picture: Picture;
  arrangement: Arrangement;
  /** For each item, while the clock is being stepped. */
  values?: (Value | undefined)[];
}

export interface Value {
  text: string;
  hasChanged: boolean;
}

export const barAt = ({ bars }: Arrangement, at: Bar['at'], index: number): Bar | undefined =>
  bars.find((bar) => bar.at === at && bar.index === index);
