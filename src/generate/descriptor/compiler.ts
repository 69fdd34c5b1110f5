import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as TS from 'typescript';
import { codeOf } from '../../support/errors.js';

/** The project's own compiler comes first, so that the sources are read as its build reads them. */
function loadCompiler(): typeof TS {
  for (const from of [resolve('package.json'), __filename]) {
    try {
      const compiler = createRequire(from)('typescript') as Partial<typeof TS>;
      // TypeScript 7 has another API, and those before 5 lack parts of this one.
      if (compiler.createProgram && Number.parseInt(compiler.version ?? '', 10) >= 5) return compiler as typeof TS;
    } catch (error) {
      if (codeOf(error) !== 'MODULE_NOT_FOUND' && codeOf(error) !== 'ERR_PACKAGE_PATH_NOT_EXPORTED') throw error;
    }
  }
  throw new Error(
    'Generating a descriptor needs TypeScript 5 or 6. Install it with: npm install --save-dev typescript@6',
  );
}

export const ts = loadCompiler();
