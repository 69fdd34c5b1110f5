import { defineConfig } from 'vitest/config';

// Apart from the other tests, because it rebuilds dist/ and needs the npm registry.
export default defineConfig({
  test: { include: ['test/package/*.test.ts'], fileParallelism: false, testTimeout: 240_000, hookTimeout: 240_000 },
});
