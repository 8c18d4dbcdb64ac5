import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Interpreter } from '../../server/src/project/tcl/interpreter';
import { SourceFile } from '../../server/src/support/source';
import { folderWith } from '../support/projects';

function printedByUs(script) {
  const lines = [];
  const host = {
    commandNamed: (name) => (name === 'puts' ? ([text]) => void lines.push(text) : undefined),
    read: () => undefined,
    environment: {},
    skipped: (_, error) => lines.push(error.message),
  };
  new Interpreter(host).run(new SourceFile('t.sdc', script));
  return lines;
}

function printedByOpenSta(script) {
  const options = { cwd: folderWith({ 't.sdc': script }), encoding: 'utf8' };
  return execFileSync('sta', ['-no_init', '-no_splash', '-exit', 't.sdc'], options).trimEnd().split('\n');
}

const number = fc.constantFrom('1', '2', '3', '7', '10', '-7', '0.5', '2.0', '12.5', '1e1', '0x10', '$p');
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    number,
    fc
      .tuple(tie('expression'), fc.constantFrom(...'+ - * < >= == && ||'.split(' ')), tie('expression'))
      .map((parts) => parts.join(' ')),
    fc.tuple(tie('expression'), number).map(([a, b]) => `(${a}) / ${b}`),
    fc.tuple(tie('expression'), number, number).map(([a, b, c]) => `(${a} ? ${b} : ${c})`),
    fc
      .tuple(fc.constantFrom('int', 'round', 'double', 'abs', 'floor', 'ceil', '-'), tie('expression'))
      .map(([f, a]) => `${f}(${a})`),
    fc.tuple(fc.constantFrom('min', 'max'), number, number).map(([f, a, b]) => `${f}(${a}, ${b})`),
  ),
}));

test("1,000 random expressions have the values that OpenSTA's Tcl gives them", () => {
  const expressions = fc.sample(expression, { seed: 1, numRuns: 1000 });
  const script = ['set p 8', ...expressions.map((each) => `puts [expr {${each}}]`)].join('\n');
  const described = (lines) =>
    lines.map((value, index) => `${expressions[index]} = ${Number(value)}${/[.e]/.test(value) ? '.' : ''}`);
  expect(described(printedByUs(script))).toEqual(described(printedByOpenSta(script)));
});

test('so do loops, lists, quoting and procedures', () => {
  const script = String.raw`
    set names {a {b c} d}
    lappend names "e f"
    foreach name $names { puts "<$name> \[x\]" }
    for {set i 0} {$i < 4} {incr i} { if {$i == 1} { continue } elseif {$i == 3} { break } else { puts [format "d%02d" $i] } }
    proc scaled {value {by 2} args} { global i; return [expr {$value * $by + [llength $args] + $i}] }
    puts [scaled 3]; puts [scaled 3 4 x y]
    set table(a) [join [list 1 \
      2] /]
    puts $table(a)[lindex $names end]
    puts [concat {*}$names]`;
  expect(printedByUs(script)).toEqual(printedByOpenSta(script));
});
