// The project's rules of style, as far as syntax can tell them. They hold in src/ and mod.ts.
/// <reference lib="deno.unstable" />

type Node = Deno.lint.Node;
type Report = (node: Node, message: string) => void;

const ROOT = decodeURIComponent(new URL("../", import.meta.url).pathname);
const MUTATORS = new Set([
  "add",
  "append",
  "clear",
  "delete",
  "pop",
  "push",
  "set",
  "shift",
  "splice",
  "unshift",
]);
/** Such as `onmessage`. Our own callbacks are in camel case. */
const PLATFORM_HANDLER = /^on[a-z]+$/;

const plugin: Deno.lint.Plugin = {
  name: "abeyance",
  rules: {
    "no-assignment-in-expression": rule((report) => {
      const check = (node: Node): void => {
        if (!standsAlone(node)) report(node, "Assign in a statement of its own");
      };
      return { AssignmentExpression: check, UpdateExpression: check };
    }),

    "no-comma-operator": rule((report) => ({
      SequenceExpression: (node) => report(node, "Write a statement for each step"),
    })),

    "no-effect-in-condition": rule((report) => {
      const checkChange = (node: Node): void => {
        if (isInTest(node) || isInside(node, "LogicalExpression")) {
          report(node, "Make the change in a statement, and test its result by name");
        }
      };
      const checkPause = (node: Node): void => {
        if (isInTest(node)) report(node, "Wait in a statement, and test its result by name");
      };
      return {
        AwaitExpression: checkPause,
        YieldExpression: checkPause,
        CallExpression(node): void {
          if (isMutation(node)) checkChange(node);
        },
        UnaryExpression(node): void {
          if (isMutation(node)) checkChange(node);
        },
      };
    }),

    "no-expression-as-branch": rule((report) => ({
      LogicalExpression(node): void {
        if (isDiscarded(node)) report(node, `Use an if statement instead of ${node.operator}`);
      },
      ConditionalExpression(node): void {
        const branches = [node.consequent, node.alternate];
        if (isDiscarded(node) || branches.some(isMutation) && branches.some(isUndefined)) {
          report(node, "Use an if statement instead of a ternary");
        }
      },
    })),

    "no-method-replacement": rule((report) => ({
      AssignmentExpression(node): void {
        const { left, right } = node;
        if (left.type !== "MemberExpression" || !isFunction(uncast(right))) return;
        const owner = uncast(left.object);
        if (owner.type === "ThisExpression" || isLocalLiteral(owner)) return;
        if (PLATFORM_HANDLER.test(memberName(left))) return;
        report(node, "Pass the function to its owner instead of replacing a method");
      },
      CallExpression(node): void {
        const [target, ...sources] = node.arguments.map(uncast);
        if (!isObjectAssign(node.callee) || !target || !isParameter(target)) return;
        if (sources.some(hasFunctionMember)) {
          report(node, "Make a new object instead of putting methods on a parameter");
        }
      },
    })),

    "no-nested-ternary": rule((report) => ({
      ConditionalExpression(node): void {
        if (isInside(node, "ConditionalExpression")) {
          report(node, "Name the inner choice, or use if statements");
        }
      },
    })),

    "no-number-as-state": rule((report) => ({
      UnaryExpression(node): void {
        const { operator, argument } = node;
        const isMinusOne = operator === "-" && argument.type === "Literal" && argument.value === 1;
        if (isMinusOne && isStoredOrDefault(node)) {
          report(node, "Use undefined, or a state with a name, instead of -1");
        }
      },
    })),

    "no-object-escape": rule((report) => ({
      CallExpression(node): void {
        if (isNamed(node.callee, "Object")) report(node, "Use asRow() or a type guard");
      },
    })),

    "no-void-value": rule((report) => ({
      UnaryExpression(node): void {
        if (node.operator === "void" && !standsAlone(node)) {
          report(node, "Write a statement instead of giving a void value");
        }
      },
    })),

    "sorted-exports": rule((report) => ({
      Program({ body }): void {
        checkOrder(body.flatMap((node) => reexportedFrom(node) ?? []), report);
      },
      ExportNamedDeclaration({ specifiers }): void {
        checkOrder(specifiers.map(({ local }) => local), report);
      },
    })),
  },
};

export default plugin;

function rule(visitorFor: (report: Report) => Deno.lint.LintVisitor): Deno.lint.Rule {
  return {
    create(context): Deno.lint.LintVisitor {
      if (!isLibraryFile(context.filename)) return {};
      return visitorFor((node, message) => context.report({ node, message }));
    },
  };
}

/** `deno lint` gives absolute paths, and a test gives them from the project's root. */
function isLibraryFile(filename: string): boolean {
  const path = filename.replaceAll("\\", "/").replace(/^(?=\w:)/, "/");
  const relative = path.startsWith(ROOT) ? path.slice(ROOT.length) : path;
  return relative === "mod.ts" || relative.startsWith("src/");
}

function parentOf(node: Node): Node | undefined {
  return (node as { parent?: Node }).parent;
}

/** A node and those around it, innermost first, up to the nearest function. */
function* outwards(node: Node): Generator<Node> {
  for (let at: Node | undefined = node; at && !isFunction(at); at = parentOf(at)) yield at;
}

function isInside(node: Node, type: Node["type"]): boolean {
  return [...outwards(node)].slice(1).some((outer) => outer.type === type);
}

function isInTest(node: Node): boolean {
  return [...outwards(node)].some((part) => {
    const parent = parentOf(part);
    return !!parent && "test" in parent && parent.test === part;
  });
}

/** Whether an expression is a whole statement, or the first or last clause of a `for`. */
function standsAlone(node: Node): boolean {
  const parent = parentOf(node);
  if (parent?.type === "ForStatement") return parent.test !== node;
  return parent?.type === "ExpressionStatement";
}

/** Whether nothing takes an expression's value. */
function isDiscarded(node: Node): boolean {
  const parent = parentOf(node);
  if (parent?.type === "UnaryExpression") return parent.operator === "void";
  if (parent?.type === "ArrowFunctionExpression") return returnsVoid(parent);
  if (parent?.type === "ReturnStatement") {
    return returnsVoid(parentOf([...outwards(parent)].at(-1)!));
  }
  return standsAlone(node);
}

function returnsVoid(node: Node | undefined): boolean {
  return !!node && isFunction(node) && node.returnType?.typeAnnotation.type === "TSVoidKeyword";
}

function isStoredOrDefault(node: Node): boolean {
  const parent = parentOf(node);
  switch (parent?.type) {
    case "AssignmentExpression":
      return ["=", "??=", "||="].includes(parent.operator);
    case "AssignmentPattern":
    case "LogicalExpression":
    case "Property":
    case "PropertyDefinition":
    case "VariableDeclarator":
      return true;
    default:
      return false;
  }
}

function isFunction(
  node: Node,
): node is
  | Deno.lint.ArrowFunctionExpression
  | Deno.lint.FunctionDeclaration
  | Deno.lint.FunctionExpression {
  return ["ArrowFunctionExpression", "FunctionDeclaration", "FunctionExpression"]
    .includes(node.type);
}

function isNamed(node: Node, name: string): boolean {
  return node.type === "Identifier" && node.name === name;
}

function isUndefined(node: Node): boolean {
  return isNamed(node, "undefined");
}

/** An expression without the `as`, `satisfies`, `!` and `?.` wrappers of the syntax tree. */
function uncast(node: Node): Node {
  switch (node.type) {
    case "ChainExpression":
    case "TSAsExpression":
    case "TSNonNullExpression":
    case "TSSatisfiesExpression":
      return uncast(node.expression);
    default:
      return node;
  }
}

function memberName({ computed, property }: Deno.lint.MemberExpression): string {
  return !computed && property.type === "Identifier" ? property.name : "";
}

function isMutation(given: Node): boolean {
  const node = uncast(given);
  if (node.type === "UnaryExpression") return node.operator === "delete";
  if (node.type !== "CallExpression") return false;
  const callee = uncast(node.callee);
  return callee.type === "MemberExpression" && MUTATORS.has(memberName(callee));
}

function isObjectAssign(callee: Node): boolean {
  return callee.type === "MemberExpression" && isNamed(callee.object, "Object") &&
    memberName(callee) === "assign";
}

function hasFunctionMember(node: Node): boolean {
  const literal = valueOf(node) ?? node;
  return literal.type === "ObjectExpression" &&
    literal.properties.some((member) => {
      return member.type === "Property" && isFunction(valueOf(member.value) ?? member.value);
    });
}

/** The nearest variable or function of an identifier's name, or the function that it is given to. */
function declarationOf(node: Node): { declared: Node; isParameter: boolean } | undefined {
  if (node.type !== "Identifier") return;
  for (let scope = parentOf(node); scope; scope = parentOf(scope)) {
    if (isFunction(scope) && scope.params.some((param) => binds(param, node.name))) {
      return { declared: scope, isParameter: true };
    }
    if (scope.type !== "BlockStatement" && scope.type !== "Program") continue;
    const declared = scope.body.flatMap(declarationsIn).find(({ id }) =>
      id && binds(id, node.name)
    );
    if (declared) return { declared, isParameter: false };
  }
}

function declarationsIn(
  node: Node,
): (Deno.lint.VariableDeclarator | Deno.lint.FunctionDeclaration)[] {
  if (node.type === "ExportNamedDeclaration" && node.declaration) {
    return declarationsIn(node.declaration);
  }
  if (node.type === "VariableDeclaration") return node.declarations;
  return node.type === "FunctionDeclaration" ? [node] : [];
}

function binds(pattern: Node | Deno.lint.Parameter, name: string): boolean {
  switch (pattern.type) {
    case "AssignmentPattern":
      return binds(pattern.left, name);
    case "ObjectPattern":
      return pattern.properties.some((part) => part.type === "Property" && binds(part.value, name));
    default:
      return pattern.type === "Identifier" && pattern.name === name;
  }
}

/** What an identifier was declared to be. */
function valueOf(node: Node): Node | undefined {
  const found = declarationOf(node);
  if (!found || found.isParameter) return;
  const { declared } = found;
  if (declared.type !== "VariableDeclarator") return declared;
  return declared.id.type === "Identifier" && declared.init ? uncast(declared.init) : undefined;
}

function isLocalLiteral(node: Node): boolean {
  return valueOf(node)?.type === "ObjectExpression";
}

function isParameter(node: Node): boolean {
  return !!declarationOf(node)?.isParameter;
}

function reexportedFrom(node: Node): Deno.lint.StringLiteral | null {
  const isExport = node.type === "ExportAllDeclaration" || node.type === "ExportNamedDeclaration";
  return isExport ? node.source : null;
}

/** The order is that of `deno fmt`: by character, whatever the case. */
function checkOrder(
  nodes: (Deno.lint.Identifier | Deno.lint.StringLiteral)[],
  report: Report,
): void {
  let previous = "";
  for (const node of nodes) {
    const text = node.type === "Identifier" ? node.name : node.value;
    if (text.toLowerCase() < previous.toLowerCase()) {
      report(node, `Put "${text}" before "${previous}"`);
    }
    previous = text;
  }
}
