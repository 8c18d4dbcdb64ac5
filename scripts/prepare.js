// Lets `npm install --global git+URL` work. npm prepares its clone with a second install, which is global too: that
// one brings no devDependencies, and leaves a link to the clone where the package has to go.
import fs from 'node:fs';
import path from 'node:path';

const root = fs.realpathSync(path.join(import.meta.dirname, '..'));
const { npm_config_global: isGlobal, npm_config_global_prefix: prefix, npm_package_name: name } = process.env;
// npm sets this only while it prepares a clone, so a link that `npm link` made stays.
const isInClone = process.env._PACOTE_NO_PREPARE_ !== undefined;

if (isGlobal === 'true' && isInClone) {
  const place = path.join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  if (fs.existsSync(place) && fs.lstatSync(place).isSymbolicLink() && fs.realpathSync(place) === root) {
    fs.unlinkSync(place);
    fs.mkdirSync(place);
  }
  await import('./install.js');
}
