import ts from 'typescript'
import { compile, resolveFromRoot } from './compiler.js'

/** The names that a module declares, as the compiler sees them. */
export interface Declarations {
  /** Names that can be used as a type. */
  types: string[]
  values: string[]
  /** The public members of an exported type, class instance or object, for all cases of a union. */
  membersOf(exportName: string): string[]
  /** The exports that an editor strikes out, and such members, as `Export.member`. */
  deprecated(): string[]
  /** How many type arguments an exported type needs, and how many it accepts. */
  arityOf(typeName: string): { least: number; most: number }
}

function isPublic(member: ts.Symbol): boolean {
  const isHidden = (declaration: ts.Declaration) =>
    ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier
  // The compiler's names for `#private` fields and symbol keys.
  return !/^(#|__[#@])/.test(member.name) && !member.declarations?.some(isHidden)
}

/** `specifier` is resolved as an import in the project's root would be. */
export function readDeclarations(specifier: string): Declarations {
  const file = resolveFromRoot(specifier)
  const program = compile(file)
  const checker = program.getTypeChecker()
  const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!
  const exports = new Map(
    checker
      .getExportsOfModule(module)
      .map((symbol) => [
        symbol.name,
        symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
      ]),
  )
  const namesWith = (flags: ts.SymbolFlags) =>
    [...exports].filter(([, symbol]) => symbol.flags & flags).map(([name]) => name)

  return {
    types: namesWith(ts.SymbolFlags.Type),
    values: namesWith(ts.SymbolFlags.Value),
    membersOf(exportName) {
      const symbol = exports.get(exportName)
      if (!symbol) return []
      const type =
        symbol.flags & ts.SymbolFlags.Type
          ? checker.getDeclaredTypeOfSymbol(symbol)
          : checker.getTypeOfSymbol(symbol)
      const members = (type.isUnion() ? type.types : [type]).flatMap((each) => each.getProperties())
      return [...new Set(members.filter(isPublic).map((member) => member.name))]
    },
    deprecated() {
      const isDeprecated = (symbol: ts.Symbol) =>
        symbol.getJsDocTags(checker).some((tag) => tag.name === 'deprecated')
      return [...exports].flatMap(([name, symbol]) => {
        const members = checker.getDeclaredTypeOfSymbol(symbol).getProperties().filter(isDeprecated)
        return isDeprecated(symbol) ? name : members.map((member) => `${name}.${member.name}`)
      })
    },
    arityOf(typeName) {
      const declaration = exports
        .get(typeName)
        ?.declarations?.find((each) => 'typeParameters' in each)
      const parameters = (declaration as ts.InterfaceDeclaration | undefined)?.typeParameters ?? []
      const least = parameters.filter((parameter) => !parameter.default).length
      return { least, most: parameters.length }
    },
  }
}
