import { formatPlace } from '../../support/errors.js';
import type { WritableDialectName } from '../../xml/document.js';
import { type RenderedDescriptor, renderDescriptor } from '../../xml/render.js';
import { applyDefaults } from './defaults.js';
import { describeMBeans } from './describe.js';
import { extractMBeans } from './extract.js';
import type { Warn } from './extracted.js';

export interface GenerateOptions {
  /** A YAML file of defaulting rules. */
  readonly defaults?: string;
  readonly dialect?: WritableDialectName;
}

/** Writes one descriptor for the classes and `…MBean` interfaces in these files and folders. None of them is run. */
export function generateDescriptor(
  sources: readonly string[],
  { defaults, dialect }: GenerateOptions = {},
): RenderedDescriptor {
  const warnings = new Set<string>();
  const warn: Warn = (place, problem) => warnings.add(`${formatPlace(place)}: ${problem}`);
  const extracted = extractMBeans(sources, warn);
  const mbeans = describeMBeans(defaults === undefined ? extracted : applyDefaults(extracted, defaults, warn));
  if (mbeans.length === 0)
    throw new Error(`There is no class or …MBean interface to describe in ${sources.join(', ')}.`);
  const rendered = renderDescriptor(mbeans, dialect);
  return { text: rendered.text, warnings: [...warnings, ...rendered.warnings] };
}
