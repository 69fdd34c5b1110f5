import { basename } from 'node:path';
import type * as TS from 'typescript';
import { FileError } from '../../support/errors.js';
import { ts } from './compiler.js';
import type { Extracted, ExtractedMBean, ExtractedOperation, Warn } from './extracted.js';
import { docText, MemberReader } from './members.js';
import { loadSources, placeOf } from './program.js';
import { settingsFor, type Tag, tagsOf } from './tags.js';

type Declaration = TS.ClassLikeDeclaration | TS.InterfaceDeclaration;

const MANAGEMENT_INTERFACE = /(?<=.)MX?Bean$/;

/** The classes and management interfaces that are not inside a function or another class. */
function declarationsIn(node: TS.Node): Declaration[] {
  if (ts.isClassLike(node)) return [node];
  if (ts.isInterfaceDeclaration(node)) return MANAGEMENT_INTERFACE.test(node.name.text) ? [node] : [];
  const found: Declaration[] = [];
  if (!ts.isFunctionLike(node)) node.forEachChild((child) => void found.push(...declarationsIn(child)));
  return found;
}

function nameOf(node: Declaration): string {
  const name = ts.getNameOfDeclaration(node)?.getText();
  return name && name !== 'exports' ? name : basename(node.getSourceFile().fileName).replace(/\..*/, '');
}

/** What a declaration extends and implements, as it is written. */
function heritageOf(node: TS.Node): TS.ExpressionWithTypeArguments[] {
  if (!ts.isClassLike(node) && !ts.isInterfaceDeclaration(node)) return [];
  const documented = ts.getJSDocImplementsTags(node).map((tag) => tag.class);
  return [...(node.heritageClauses ?? []).flatMap(({ types }) => [...types]), ...documented];
}

function notificationOf({ place, settings: { type, ...settings } }: Tag): Extracted {
  if (type === undefined) throw new FileError(place, '@jmx:notification needs a type, as in type=timer.ring');
  return { name: String(type), place, found: {}, settings };
}

class Extractor {
  readonly #checker: TS.TypeChecker;

  constructor(
    readonly program: TS.Program,
    readonly warn: Warn,
  ) {
    this.#checker = program.getTypeChecker();
  }

  typeOf(node: Declaration): TS.Type {
    return this.#checker.getDeclaredTypeOfSymbol(this.#checker.getTypeAtLocation(node).symbol);
  }

  /** The exported classes, or all where a file exports none, and whatever has `@jmx:mbean`. */
  candidatesIn(file: TS.SourceFile): Declaration[] {
    const all = declarationsIn(file);
    const module = this.#checker.getSymbolAtLocation(file);
    const exported = (module ? this.#checker.getExportsOfModule(module) : []).map((symbol) =>
      this.#checker.getTypeOfSymbol(symbol).getSymbol(),
    );
    const isExported = (node: Declaration): boolean => exported.includes(this.typeOf(node).symbol);
    const exportsAny = all.some(isExported);
    return all.filter((node) => {
      if (ts.isInterfaceDeclaration(node) || tagsOf([node]).some(({ kind }) => kind === 'mbean')) return true;
      return !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Abstract) && (isExported(node) || !exportsAny);
    });
  }

  /** A type and all that it extends or implements, the nearest first. */
  lineageOf(type: TS.Type): TS.Type[] {
    const lineage = new Map([[type.symbol, type]]);
    for (const each of lineage.values()) {
      for (const written of (each.symbol?.declarations ?? []).flatMap(heritageOf)) {
        const parent = this.#checker.getTypeAtLocation(written);
        if (parent.symbol && !lineage.has(parent.symbol)) lineage.set(parent.symbol, parent);
      }
    }
    return [...lineage.values()];
  }

  /** A class that has management interfaces, in `lineage` or by its name, exposes only what they list. */
  extract(node: Declaration, lineage: readonly TS.Type[]): ExtractedMBean {
    const interfaces = lineage.filter(
      ({ symbol }) => !(symbol.flags & ts.SymbolFlags.Class) && MANAGEMENT_INTERFACE.test(symbol.name),
    );
    const declarations = lineage.flatMap(({ symbol }) => symbol.declarations ?? []);
    const written = declarations.flatMap(heritageOf).map(({ expression }) => expression.getText().replace(/.*\./s, ''));
    const supertypes = [...new Set([...lineage.map(({ symbol }) => symbol.name), ...written])];
    const reader = new MemberReader(this.program, lineage, supertypes.includes('EventEmitter'), this.warn);
    const own = [lineage[0]!, ...interfaces].map(({ symbol }) => symbol);
    const name = ts.isInterfaceDeclaration(node) ? nameOf(node).replace(MANAGEMENT_INTERFACE, '') : nameOf(node);
    const description = own.map((symbol) => docText(symbol.getDocumentationComment(this.#checker))).find(Boolean);
    return {
      name,
      file: node.getSourceFile().fileName,
      place: placeOf(node),
      supertypes,
      found: { description },
      settings: settingsFor('mbean', tagsOf(own.flatMap((symbol) => symbol.declarations ?? []))),
      ...reader.read(interfaces.length > 0 ? interfaces : [lineage[0]!]),
      constructors: node.members
        .filter(ts.isConstructorDeclaration)
        .flatMap((each) => this.#constructors(name, each, reader)),
      notifications: tagsOf(declarations)
        .filter(({ kind }) => kind === 'notification')
        .map(notificationOf),
    };
  }

  #constructors(name: string, node: TS.ConstructorDeclaration, reader: MemberReader): ExtractedOperation[] {
    const signature = this.#checker.getSignatureFromDeclaration(node);
    const isPrivate = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
    if (!signature || isPrivate || this.#checker.isImplementationOfOverload(node)) return [];
    const tags = tagsOf([node]);
    const found = { description: docText(signature.getDocumentationComment(this.#checker)) };
    return reader
      .overloads(name, signature, tags)
      .map((each) => ({ ...each, found, settings: settingsFor('operation', tags) }));
  }
}

/** The first step: what the sources and their tags say. */
export function extractMBeans(sources: readonly string[], warn: Warn): ExtractedMBean[] {
  const { program, files } = loadSources(sources);
  const extractor = new Extractor(program, warn);
  const bySymbol = new Map(
    files.flatMap((file) => extractor.candidatesIn(file)).map((node) => [extractor.typeOf(node).symbol, node]),
  );
  const candidates = [...bySymbol.values()];
  const interfaces = candidates.filter(ts.isInterfaceDeclaration);
  const lineages = new Map(
    candidates.map((node) => {
      // As in Java, FooMBean is the management interface of Foo. A JavaScript class cannot say so itself.
      const namesakes = interfaces.filter(
        (each) => ts.isClassLike(node) && nameOf(each).replace(MANAGEMENT_INTERFACE, '') === nameOf(node),
      );
      return [node, [node, ...namesakes].flatMap((each) => extractor.lineageOf(extractor.typeOf(each)))];
    }),
  );
  const implemented = candidates
    .filter(ts.isClassLike)
    .flatMap((node) => lineages.get(node)!.map(({ symbol }) => symbol));
  return candidates
    .filter((node) => ts.isClassLike(node) || !implemented.includes(extractor.typeOf(node).symbol))
    .map((node) => extractor.extract(node, lineages.get(node)!));
}
