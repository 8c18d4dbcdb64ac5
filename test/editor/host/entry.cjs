// What VS Code loads in its extension host. Only CommonJS can reach the `vscode` module, so it is handed on from here.
const Mocha = require('mocha');

exports.vscode = require('vscode');

exports.run = async () => {
  const { files, grep } = JSON.parse(process.env.HDL_RETIME_SUITE);
  const mocha = new Mocha({ timeout: 180_000, slow: 30_000, color: false, failZero: true, grep });
  mocha.files = files;
  await mocha.loadFilesAsync();
  const failures = await new Promise((resolve) => mocha.run(resolve));
  if (failures > 0) throw new Error(`${failures} failed.`);
};
