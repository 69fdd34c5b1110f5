/** A true `import()`. The rest of the package is CommonJS, where the build turns one into `require`. */
export function importModule(url: string): Promise<Record<string, unknown>> {
  return import(url);
}
