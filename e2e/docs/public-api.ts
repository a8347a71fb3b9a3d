import { relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import ts from 'typescript'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const ENTRY_POINTS = ['client', 'client/react', 'client/svelte', 'client/devtools', 'worker'].map(
  (folder) => `${ROOT}${folder}/index.ts`,
)

/** Unions whose members are told apart by `type`. The union has the doc, and not each field. */
const EVENTS = /(Action|NotifyEvent)$/

/** Something that a user can hover over. */
export interface PublicName {
  /** An export, or the path to one of its members, such as `QueryClient.query`. */
  name: string
  /** Its file and line. */
  place: string
  /** Whether it has a description, or a deprecation with advice. */
  hasDoc: boolean
  hasExample: boolean
}

/**
 * Lists each export of each entry point, with its methods and fields. It follows their parameters
 * and results into unexported types, but not into classes, which are public only if exported.
 */
export function readPublicApi(): PublicName[] {
  const { config } = ts.readConfigFile(`${ROOT}tsconfig.json`, ts.sys.readFile)
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT)
  const program = ts.createProgram(ENTRY_POINTS, options)
  const checker = program.getTypeChecker()
  const found = new Map<ts.Node, PublicName>()
  const seen = new Set<ts.Type>()
  const queue: [name: string, type: ts.Type][] = []

  /** An editor shows the doc of the overload that is called, or else that of the first. */
  function add(name: string, symbol: ts.Symbol): boolean {
    const node = symbol.declarations?.find(isOurs)
    if (!node || !isPublic(symbol, node)) return false
    const tags = symbol.getJsDocTags(checker)
    const hasDoc =
      symbol.getDocumentationComment(checker).length > 0 ||
      tags.some((tag) => tag.name === 'deprecated' && tag.text)
    const known = found.get(node)
    if (!known || (known.hasDoc && !hasDoc)) {
      const hasExample = tags.some((tag) => tag.name === 'example')
      found.set(node, { name, place: placeOf(node), hasDoc, hasExample })
    }
    return !known
  }

  function addMembers(name: string, type: ts.Type): void {
    for (const member of checker.getPropertiesOfType(type)) {
      const path = `${name}.${member.name}`
      if (add(path, member)) queue.push([path, checker.getTypeOfSymbol(member)])
    }
  }

  function follow(name: string, type: ts.Type): void {
    if (seen.has(type) || type.flags & ts.TypeFlags.TypeParameter) return
    seen.add(type)
    if (type.isUnion() && EVENTS.test(type.aliasSymbol?.name ?? '')) return
    if (type.isUnionOrIntersection()) return type.types.forEach((part) => follow(name, part))
    if (!(type.flags & ts.TypeFlags.Object)) return
    for (const argument of checker.getTypeArguments(type as ts.TypeReference))
      follow(name, argument)
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      if (!signature.declaration || !isOurs(signature.declaration)) continue
      if (isInternal(signature.declaration)) continue
      for (const parameter of signature.parameters) follow(name, checker.getTypeOfSymbol(parameter))
      follow(name, signature.getReturnType())
    }
    if (!(type.symbol?.flags & ts.SymbolFlags.Class)) addMembers(name, type)
  }

  for (const entry of ENTRY_POINTS) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(entry)!)!
    for (const exported of checker.getExportsOfModule(module)) {
      const { name, flags } = exported
      const symbol = flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
      if (!add(name, symbol)) continue
      const declared = checker.getDeclaredTypeOfSymbol(symbol)
      if (symbol.flags & ts.SymbolFlags.Class) addMembers(name, declared)
      queue.push([name, declared], [name, checker.getTypeOfSymbol(symbol)])
    }
  }
  for (const [name, type] of queue) follow(name, type)
  return [...found.values()]
}

function isOurs(node: ts.Node): boolean {
  return !node.getSourceFile().isDeclarationFile
}

function isInternal(node: ts.Node): boolean {
  return ts.getJSDocTags(node).some((tag) => tag.tagName.text === 'internal')
}

/** The compiler's own name for a member under a symbol starts with `__`. */
function isPublic(symbol: ts.Symbol, node: ts.Declaration): boolean {
  const isHidden =
    ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier
  return !isHidden && !isInternal(node) && !/^(#|__)/.test(symbol.name)
}

function placeOf(node: ts.Node): string {
  const file = node.getSourceFile()
  const { line } = file.getLineAndCharacterOfPosition(node.getStart())
  return `${relative(ROOT, file.fileName)}:${line + 1}`
}
