import { diagnosticsOfEveryModule } from './designs';

const PIECES = `( ) [ ] { } '{ ; , : . ? # @ = <= * ** << - :: " /* (* \` \\ begin end if else case endcase for module
  endmodule generate function endfunction assign always input output reg typedef struct parameter posedge
  \`define \`ifdef \`endif \`include 0 1 -1 'x 'z 0'd0 1.5 99999 4294967296 $bits $clog2 \n \0 😀`.split(/ +/);

/** One slip of the hand: half of them leave the syntax whole, so that elaboration meets them too. */
export function mutated(text, random) {
  const tokens = Array.from(text.matchAll(/\/\/.*|\/\*[\s\S]*?\*\/|[\w$']+|\S/g)).filter(
    ([each]) => !/^\/[/*]/.test(each),
  );
  if (tokens.length === 0) return random.pick(PIECES);
  const like = (pattern) => random.pick(tokens.filter(([each]) => pattern.test(each))) ?? tokens[0];
  const replace = ({ index, 0: old }, piece) => text.slice(0, index) + piece + text.slice(index + old.length);
  const at = random.pick(tokens);
  const lines = text.split('\n');
  const name = /^(?!(end\w*|begin|if|else|input|output|wire|reg|logic|assign|always\w*)$)[a-z_]/i;
  return random.pick([
    () => text.slice(0, random.below(text.length)),
    () => replace(at, ''),
    () => replace(at, ` ${random.pick(PIECES)} `),
    () => replace(at, `${random.pick(PIECES)} ${at[0]}`),
    () => text.slice(0, at.index) + text.slice(at.index + random.below(200)),
    () => lines.toSpliced(random.below(lines.length), 1).join('\n'),
    () => lines.toSpliced(random.below(lines.length), 0, random.pick(lines)).join('\n'),
    () => replace(like(name), like(name)[0]),
    () => replace(like(name), like(/^\d/)[0]),
    () => replace(like(/^\d/), random.pick(['0', '-1', '1000', '1.5', "'x", '4294967296', '1/0', '""', like(name)[0]])),
    () => replace(like(/^[-+*&|^<>]$/), random.pick(['-', '*', '/', '**', '<<', '>>>', '&&', '==='])),
  ])();
}

/** Reads `text` as the file, in its workspace, and gives the diagnostics. One that points nowhere is a failure. */
export function readInPlaceOf(file, text, workspace) {
  workspace.files.setBuffer(file, text);
  try {
    const diagnostics = diagnosticsOfEveryModule(workspace.open(file));
    const astray = diagnostics.find(
      ({ span }) => !(span.file.path && span.start <= span.end && span.end <= span.file.text.length),
    );
    if (astray) throw new Error(`This diagnostic points nowhere: ${astray.message}`);
    return diagnostics;
  } finally {
    workspace.files.setBuffer(file, undefined);
  }
}
