import { defineConfig } from 'vitest/config';

// Apart from the other tests, because it takes minutes and needs the npm registry.
export default defineConfig({
  test: { include: ['test/package/*.test.ts'], fileParallelism: false, testTimeout: 480_000, hookTimeout: 480_000 },
});
