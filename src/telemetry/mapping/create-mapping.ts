import type { ObjectName } from '../../jmx/object-name.js';
import { combineMappers, narrowMapper } from './combine.js';
import { DescriptorMapper } from './descriptor-mapper.js';
import type { Mapper, Mapping, Output, Overlay } from './mapper.js';

export const DEFAULT_MAX_SERIES = 500_000;

export interface MappingParts {
  readonly include?: readonly ObjectName[];
  readonly exclude?: readonly ObjectName[];
  /** Later ones win. */
  readonly overlays?: readonly Overlay[];
  /** Takes the place of the default mapping. What the overlays list is still given beside it. */
  readonly rules?: { createMapper(output: Output): Mapper };
  readonly maxSeries?: number;
  /** Overlays whose MBeans `include` does not narrow away, such as a JVM's own. */
  readonly standardOverlays?: readonly Overlay[];
}

export function createMapping(parts: MappingParts = {}): Mapping {
  const { include, exclude = [], rules, standardOverlays = [], maxSeries = DEFAULT_MAX_SERIES } = parts;
  const overlays = [...standardOverlays, ...(parts.overlays ?? [])];
  const isIncluded = (name: ObjectName): boolean => !include || include.some((pattern) => pattern.apply(name));
  const isStandard = (name: ObjectName): boolean => standardOverlays.some(({ pattern }) => pattern.apply(name));

  const createMapper = (output: Output): Mapper => {
    const described = narrowMapper(
      new DescriptorMapper({ output, overlays, overlaysOnly: rules !== undefined }),
      (name) => isIncluded(name) || isStandard(name),
    );
    const mapper = rules ? combineMappers(narrowMapper(rules.createMapper(output), isIncluded), described) : described;
    return narrowMapper(mapper, (name) => !exclude.some((pattern) => pattern.apply(name)));
  };
  return { maxSeries, createMapper };
}
