// Builds the npm package from the output of scripts/build-wasm.sh.
import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { optimize } from '../wasm/optimize.mjs';

process.chdir(fileURLToPath(new URL('.', import.meta.url)));
const run = (tool, ...args) => execFileSync(`../../node_modules/.bin/${tool}`, args, { stdio: 'inherit' });
const bound = '../../target/wasm/bound';
const wasm = 'src/generated/plangate.wasm';

mkdirSync('src/generated', { recursive: true });
optimize(`${bound}/evaluator_bg.wasm`, wasm);
const packed = gzipSync(readFileSync(wasm), { level: 9 }).toString('base64');
writeFileSync('src/generated/packed.ts', `export const packed: string = '${packed}';\n`);
for (const file of ['evaluator.js', 'evaluator.d.ts']) copyFileSync(`${bound}/${file}`, `src/generated/${file}`);

rmSync('dist', { recursive: true, force: true });
run('tsc', '-p', '.');
cpSync('dist/esm', 'dist/cjs', { recursive: true });
cpSync('dist/esm', 'dist/workerd', { recursive: true });

// File by file and not bundled, so that every entry point shares one module instance and one error class.
const sources = readdirSync('src', { recursive: true }).filter((it) => /(?<!\.d|\.workerd)\.(tsx?|js)$/.test(it));
const common = {
  absWorkingDir: process.cwd(),
  entryPoints: sources.map((it) => `src/${it}`),
  target: 'es2022',
  outbase: 'src',
  logLevel: 'warning',
};
await build({ ...common, format: 'esm', outdir: 'dist/esm' });
await build({ ...common, format: 'cjs', platform: 'node', outdir: 'dist/cjs' });
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
await build({ ...common, format: 'esm', outdir: 'dist/workerd' });
await build({
  ...common,
  entryPoints: ['src/wasm/module.workerd.ts'],
  format: 'esm',
  outfile: 'dist/workerd/wasm/module.js',
});
rmSync('dist/workerd/generated', { recursive: true });
mkdirSync('dist/workerd/generated');
copyFileSync('dist/esm/generated/evaluator.js', 'dist/workerd/generated/evaluator.js');
copyFileSync(wasm, 'dist/workerd/wasm/plangate.wasm');
