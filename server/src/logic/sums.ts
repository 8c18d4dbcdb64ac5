import { added } from './arithmetic';
import { FALSE, Gate, isConstant, not, type Bit, type Bits, type Network } from './network';
import { addLoad, bitsFrom, constantBits, resized, shifted, significant, valueOf } from './words';

/** Terms that wait for one final adder, since synthesis builds a sum of many as one tree of full adders. */
export type Sum = Rows | Tree;

interface Bounds {
  /** Of the exact result: at most this, read as unsigned, and at most this far from zero, read as signed. */
  largest: number;
  magnitude: number;
}

/** Few enough for one adder. */
interface Rows extends Bounds {
  rows: Bits[];
}

/** For each column: a bit that stands for all of its bits, how many they are, and the layers of adders passed. */
interface Tree extends Bounds {
  columns: Bits;
  heights: number[];
  layers: number[];
}

/** Each layer of full adders makes two rows of three. */
function layersFor(height: number): number {
  let layers = 0;
  for (let rows = height; rows > 2; rows -= Math.floor(rows / 3)) layers++;
  return layers;
}

const isCarry = (row: Bits): boolean => row.every((bit, index) => index === 0 || bit === FALSE);

export function termOf(bits: Bits): Sum {
  const largest = bits.reduce((total, bit, index) => (bit === FALSE ? total : total + 2 ** index), 0);
  return { rows: [bits], largest, magnitude: 2 ** (significant(bits, true).length - 1) };
}

export function negated(network: Network, sum: Sum): Sum {
  const bounds = { largest: Infinity, magnitude: sum.magnitude + 1 };
  if (!('rows' in sum) || sum.rows.length > 1) return { ...treeOf(network, sum), ...bounds };
  const [row] = sum.rows;
  return { rows: [row.map(not), constantBits(1n, row.length)], ...bounds };
}

export function plus(network: Network, a: Sum, b: Sum): Sum {
  const bounds = { largest: a.largest + b.largest, magnitude: a.magnitude + b.magnitude };
  if ('rows' in a && 'rows' in b) {
    const rows = withOneConstant([...a.rows, ...b.rows]);
    if (rows.length <= 2 || (rows.length === 3 && rows.some(isCarry))) return { rows, ...bounds };
  }
  const trees = [treeOf(network, a), treeOf(network, b)];
  const heights = trees[0].heights.map((height, column) => height + trees[1].heights[column]);
  const layers = layersOf(heights);
  const [first, second] = trees.map((tree) => deepened(network, tree, layers));
  return { columns: first.map((bit, column) => network.join(bit, second[column])), heights, layers, ...bounds };
}

function withOneConstant(rows: Bits[]): Bits[] {
  const variable = rows.filter((row) => !row.every(isConstant));
  const total = rows.reduce((sum, row) => sum + (valueOf(row) ?? 0n), 0n);
  const constant = constantBits(total, rows[0].length);
  return variable.length > 0 && constant.every((bit) => bit === FALSE) ? variable : [...variable, constant];
}

/** A column waits for the carries of those below it. */
function layersOf(heights: number[]): number[] {
  let tallest = 0;
  return heights.map((height) => layersFor((tallest = Math.max(tallest, height))));
}

function treeOf(network: Network, sum: Sum): Tree {
  if (!('rows' in sum)) return sum;
  const { rows, largest, magnitude } = sum;
  // The 1 that completes a negation takes a carry input that is spare.
  const counted = rows.filter((row) => !(isCarry(row) && isConstant(row[0])));
  const columns = rows[0].map((_, column) => rows.reduce((bit, row) => network.join(bit, row[column]), FALSE));
  const heights = columns.map((_, column) => counted.filter((row) => row[column] !== FALSE).length);
  return { columns, heights, layers: heights.map(() => 0), largest, magnitude };
}

function deepened(network: Network, { columns, layers }: Tree, wanted: number[]): Bits {
  return columns.map((bit, column) =>
    isConstant(bit) || wanted[column] <= layers[column]
      ? bit
      : network.add(Gate.Compress, bit, wanted[column] - layers[column]),
  );
}

/** Whether it can be extended term by term, which it cannot once it has wrapped round. */
export function fitsIn({ largest, magnitude }: Sum, width: number, signed: boolean): boolean {
  return signed ? width > 1 && magnitude <= 2 ** (width - 1) : largest < 2 ** width;
}

export function resizedSum(sum: Sum, width: number, signed: boolean): Sum {
  if ('rows' in sum) return { ...sum, rows: sum.rows.map((row) => resized(row, width, signed)) };
  const [columns, heights] = [sum.columns, sum.heights].map((each) => [...resized(each, width, signed)]);
  return { ...sum, columns, heights, layers: [...resized(sum.layers, width, true)] };
}

/** The bits that it has come to so far. */
export const bitsInside = (sum: Sum): Bits => ('rows' in sum ? sum.rows.flat() : sum.columns);

/** How many places its final adder has. */
export function adderBitsOf(sum: Sum): number {
  const rows = 'rows' in sum ? sum.rows : [sum.columns];
  return 'rows' in sum && rows.length === 1 ? 0 : Math.max(...rows.map((row) => significant(row, false).length));
}

export function finished(network: Network, sum: Sum): Bits {
  if ('rows' in sum) {
    const rows = [...sum.rows];
    if (rows.length === 1) return rows[0];
    const [carry] = rows.length === 3 ? rows.splice(rows.findLastIndex(isCarry), 1)[0] : [FALSE];
    return added(network, rows[0], rows[1], carry);
  }
  const { columns, heights, largest } = sum;
  const width = Math.min(columns.length, Math.floor(Math.log2(largest)) + 1);
  network.hiddenCells += heights.reduce((cells, height) => cells + 2 * Math.max(0, height - 2), 0);
  const output = (bit: Bit): Bit => (isConstant(bit) ? FALSE : network.add(Gate.Compress, bit, 0));
  let below = FALSE;
  const [sums, carries]: Bit[][] = [[], []];
  for (let column = 0; column < width; column++) {
    sums.push(output(columns[column]));
    carries.push(output(below));
    if (!isConstant(columns[column])) below = columns[column];
  }
  return resized(added(network, sums, carries, FALSE), columns.length, false);
}

export function productOf(network: Network, a: Bits, b: Bits, signed: boolean): Sum {
  const [termA, termB] = [termOf(a), termOf(b)];
  const bounds = { largest: termA.largest * termB.largest, magnitude: termA.magnitude * termB.magnitude + 1 };
  const rowsOf = (bits: Bits): number[] => bits.flatMap((bit, index) => (bit === FALSE ? [] : [index]));
  const [many, few] = rowsOf(a).length >= rowsOf(b).length ? [a, b] : [b, a];
  if (rowsOf(few).length <= 2) {
    const rows = rowsOf(few).map((row) => shifted(many, row).map((bit) => network.and(bit, few[row])));
    return { rows: rows.length > 0 ? rows : [few], ...bounds };
  }

  // The narrower operand gives the rows. Each row holds the wider one, with its sign extended.
  const [narrow, wide] = [significant(a, signed), significant(b, signed)].sort((x, y) => x.length - y.length);
  const isByConstant = a.every(isConstant) || b.every(isConstant);
  const row = resized(wide, a.length, signed);
  const top = signed ? a.length : narrow.length + wide.length - 1;
  addLoad(network, wide, rowsOf(narrow).length - 1);
  addLoad(network, narrow, rowsOf(wide).length - 1);
  if (!isByConstant) network.hiddenCells += (narrow.length * wide.length) / 2;
  let [operands, narrowBits, rowBits] = [FALSE, 0, 0];
  const heights: number[] = [];
  const columns = bitsFrom(a.length, (column) => {
    const narrowBit = narrow.at(column) ?? FALSE;
    operands = network.join(operands, network.join(narrowBit, wide.at(column) ?? FALSE));
    narrowBits += Number(narrowBit !== FALSE);
    rowBits += Number(row[column] !== FALSE);
    heights.push(Math.max(0, Math.min(narrowBits, rowBits, top - column)));
    if (heights[column] === 0 || isConstant(operands)) return FALSE;
    return isByConstant ? operands : network.add(Gate.PartialProduct, operands);
  });
  const tree = { columns, heights, layers: heights.map(() => 0), ...bounds };
  const layers = layersOf(heights);
  return { ...tree, columns: deepened(network, tree, layers), layers };
}
