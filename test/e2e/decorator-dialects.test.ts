import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/files.js';
import { run } from '../support/processes.js';

const SUBJECT = join(ROOT, 'test/authoring/fixtures/subject.ts');

function sourceFor(experimentalDecorators: boolean) {
  const source = readFileSync(SUBJECT, 'utf8');
  return experimentalDecorators ? source.replace(/.*\/\/ standard$/gm, '') : source;
}

const COMPILERS = {
  tsc: (source: string, experimentalDecorators: boolean) =>
    ts.transpileModule(source, {
      compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, experimentalDecorators },
    }).outputText,
  esbuild: (source: string, experimentalDecorators: boolean) =>
    transformSync(source, {
      loader: 'ts',
      format: 'cjs',
      target: 'node20',
      tsconfigRaw: { compilerOptions: { experimentalDecorators } },
    }).code,
};

describe.each([
  ['standard decorators', false],
  ['experimentalDecorators', true],
])('%s', (_, isExperimental) => {
  it.each(Object.entries(COMPILERS))('run as %s compiles them', async (_, compile) => {
    const input = compile(sourceFor(isExperimental), isExperimental).replace('"beanbridge"', JSON.stringify(ROOT));
    const { stdout, stderr } = await run(process.execPath, [], { input });
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual({
      names: ['garage:name="a,b"', 'garage:name="a,b",wheel=1'],
      results: ['toot', 30],
      values: {
        ...{ speed: 30, place: { x: 1, y: 2 }, gear: 1, wear: 3, wheelCount: 1, fuel: 4, Moving: true, load: 9 },
        ...(isExperimental ? {} : { trip: 7 }),
      },
    });
  });

  it('pass the type checker', () => {
    const { options } = ts.convertCompilerOptionsFromJson(
      {
        ...ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile).config.compilerOptions,
        experimentalDecorators: isExperimental,
        paths: { beanbridge: [join(ROOT, 'src/index.ts')] },
        rootDir: ROOT,
      },
      ROOT,
    );
    const host = ts.createCompilerHost(options);
    host.readFile = (file) => (file === SUBJECT ? sourceFor(isExperimental) : ts.sys.readFile(file));
    const program = ts.createProgram([SUBJECT], options, host);
    const faults = program.getSemanticDiagnostics(program.getSourceFile(SUBJECT));
    expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
  });
});
