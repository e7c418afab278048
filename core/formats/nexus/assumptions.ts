/** The commands of a NEXUS file that say how its characters count. */
import { quote, shorten } from "../../runtime/errors.ts";
import { parseCharacterList, parseGroups } from "../matrix/character_list.ts";
import {
  type Character,
  type CharacterMatrix,
  type Fail,
  nameKey,
  parseWeight,
} from "../matrix/matrix.ts";
import type { TitledMatrix } from "./characters.ts";
import { isWord, type NexusCommand, type NexusScanner, settingsOf, type Token } from "./scanner.ts";
import type { NexusContext } from "./taxa.ts";

/** PAUP*'s own block is honoured too, since it is a parsimony program's. */
const BLOCKS = ["assumptions", "sets", "paup"];
/** What another program is to do says nothing for certain about a parsimony analysis. */
const MRBAYES_COMMANDS = ["ctype", "exclude", "delete"];
const SET_COMMANDS = ["typeset", "wtset", "exset"] as const;
type SetCommand = typeof SET_COMMANDS[number];

/** A command such as `WTSET * name (VECTOR) = 1 2 1`. */
interface Definition {
  readonly name: string;
  readonly isDefault: boolean;
  readonly isVector: boolean;
  readonly text: string;
  readonly matrix: CharacterMatrix;
  readonly fail: Fail;
}

/** Applies such commands to the matrices that have been read. */
export class Assumptions {
  readonly #defined = new Map<string, Definition>();
  /** The characters that have a type of their own, which DEFTYPE leaves alone. */
  readonly #typed = new Set<Character>();

  constructor(
    private readonly scanner: NexusScanner,
    private readonly context: NexusContext,
    private readonly matrices: readonly TitledMatrix[],
    private readonly warn: (message: string) => void,
  ) {}

  read({ block, name }: NexusCommand): void {
    const { scanner } = this;
    if (block === "mrbayes" && MRBAYES_COMMANDS.includes(name)) {
      this.warn(`${scanner.file}: ${name.toUpperCase()} in the MRBAYES block is not applied`);
    }
    if (!BLOCKS.includes(block) || this.matrices.length === 0) return;
    const failHere = scanner.fail;
    const fail: Fail = (problem) => failHere(`${name.toUpperCase()}: ${problem}`);

    if (name === "charset") this.#defineCharset(this.#definition(fail));
    else if (isSetCommand(name)) this.#defineSet(name, this.#definition(fail));
    else if (name === "ancstates") refuseAncestor(this.#definition(fail));
    else if (name === "options" || name === "pset") this.#setOptions(fail);
    else if (block === "paup") this.#readPaupCommand(name, fail);
  }

  #readPaupCommand(name: string, fail: Fail): void {
    const { scanner } = this;
    const matrix = this.#matrixTitled(undefined, fail);
    if (name === "delete" || name === "reweight" || name === "enforce") {
      throw fail("this command is not supported. Remove it from the PAUP block.");
    } else if (name === "assume") {
      for (const [kind, set] of settingsOf(scanner.rest())) {
        const definition = this.#defined.get(`${kind} ${nameKey(set ?? "")}`);
        if (!definition) throw fail(`${kind.toUpperCase()}=${set} cannot be applied.`);
        this.#applySet(kind as SetCommand, definition);
      }
    } else if (name === "exclude" || name === "include") {
      const [list, modifier] = listText(scanner.rest()).split("/");
      const listed = new Set(parseCharacterList(list, matrix, fail));
      matrix.characters.forEach((character, i) => {
        if (listed.has(i)) character.isExcluded = name === "exclude";
        else if (/only/i.test(modifier ?? "")) character.isExcluded = name !== "exclude";
      });
    } else if (name === "ctype" || name === "weights" || name === "wts") {
      const groups = parseGroups(listText(scanner.rest()), matrix, fail);
      this.#assign(name === "ctype" ? "typeset" : "wtset", groups, matrix, fail);
    }
  }

  #definition(fail: Fail): Definition {
    const tokens = this.scanner.rest();
    const isDefault = isWord(tokens[0], "*");
    const [name, ...rest] = tokens.slice(isDefault ? 1 : 0);
    // The "=" of an option such as `(CHARACTERS = title)` is not the one that the list follows.
    const equals = rest.findLastIndex((token) => isWord(token, "="));
    if (equals < 0) throw fail('there is no name and "=".');
    const options = settingsOf(
      rest.slice(0, equals).filter((token) => !isWord(token, "(") && !isWord(token, ")")),
    );
    return {
      name: name.text,
      isDefault,
      isVector: options.has("vector"),
      text: listText(rest.slice(equals + 1)),
      matrix: this.#matrixTitled(options.get("characters"), fail),
      fail,
    };
  }

  /** Without a title, the one that the block is linked to, or else the latest. */
  #matrixTitled(given: string | undefined, fail: Fail): CharacterMatrix {
    const { matrices } = this;
    const wanted = given ?? this.context.links.get("characters");
    if (wanted === undefined || matrices.length === 1) return matrices.at(-1)!.matrix;
    const found = matrices.find(({ title }) => nameKey(title ?? "") === nameKey(wanted));
    if (!found) throw fail(`no matrix has the title ${quote(wanted)}.`);
    return found.matrix;
  }

  #defineCharset(definition: Definition): void {
    // It sees only the sets before it, so that none can hold itself.
    const matrix = { ...definition.matrix, sets: new Map(definition.matrix.sets) };
    definition.matrix.sets.set(
      nameKey(definition.name),
      () => membersOf({ ...definition, matrix }),
    );
  }

  #defineSet(kind: SetCommand, definition: Definition): void {
    this.#defined.set(`${kind} ${nameKey(definition.name)}`, definition);
    if (definition.isDefault) return this.#applySet(kind, definition);
    const set = `${kind.toUpperCase()} ${quote(definition.name)}`;
    this.warn(`${this.scanner.file}: ${set} has no "*", so it is not applied by default`);
  }

  #applySet(kind: SetCommand, definition: Definition): void {
    const { text, matrix, fail } = definition;
    if (kind === "exset") {
      for (const i of membersOf(definition)) matrix.characters[i].isExcluded = true;
    } else if (definition.isVector) {
      this.#assign(kind, vectorOf(definition).map((value, i) => [value, [i]]), matrix, fail);
    } else {
      this.#assign(kind, parseGroups(text, matrix, fail), matrix, fail);
    }
  }

  #assign(
    kind: "typeset" | "wtset",
    groups: readonly [string, number[]][],
    { characters }: CharacterMatrix,
    fail: Fail,
  ): void {
    for (const [value, members] of groups) {
      for (const character of members.map((i) => characters[i])) {
        if (kind === "wtset") {
          character.weight = parseWeight(value, fail);
        } else {
          character.isOrdered = isOrderedType(value, fail);
          this.#typed.add(character);
        }
      }
    }
  }

  #setOptions(fail: Fail): void {
    const characters = this.matrices.flatMap(({ matrix }) => matrix.characters);
    for (const [name, given = "yes"] of settingsOf(this.scanner.rest())) {
      const value = given.toLowerCase();
      if (name === "gapmode") {
        for (const character of characters) character.gapIsState = value.startsWith("new");
      } else if (name === "deftype") {
        const isOrdered = isOrderedType(value, fail);
        for (const character of characters) {
          if (!this.#typed.has(character)) character.isOrdered = isOrdered;
        }
      } else if (changesLength(name, value)) {
        throw fail(`${name.toUpperCase()}=${shorten(given)} is not supported. Remove it.`);
      }
    }
  }
}

/** A command's tokens as the text of a list of characters. */
export function listText(tokens: readonly Token[]): string {
  return tokens.map(({ text, isQuoted }) => isQuoted ? `'${text.replaceAll("'", "''")}'` : text)
    .join(" ");
}

function isSetCommand(name: string): name is SetCommand {
  return SET_COMMANDS.includes(name as SetCommand);
}

/** Whether an option counts steps within a taxon, or asks for implied weights. */
function changesLength(name: string, value: string): boolean {
  if (name === "polytcount") return !value.startsWith("min");
  if (name === "mstaxa") return !value.startsWith("unc");
  return name === "goloboff" && value !== "no";
}

function isOrderedType(type: string, fail: Fail): boolean {
  if (/^(?:un)?ord(?:ered)?$/i.test(type)) return /^ord/i.test(type);
  throw fail(
    `the type ${quote(type)} is not supported. Characters can be ordered (ord) or unordered ` +
      "(unord), but not Dollo, irreversible or of a step matrix (USERTYPE).",
  );
}

function refuseAncestor({ isDefault, text, fail }: Definition): void {
  if (!isDefault || /^\?\s*:[^:]*$/.test(text)) return;
  throw fail("ancestral states are not supported. Add the ancestor as a taxon instead.");
}

function membersOf(definition: Definition): number[] {
  const { text, matrix, fail, isVector } = definition;
  if (!isVector) return parseCharacterList(text, matrix, fail);
  return vectorOf(definition).flatMap((value, i) => value === "0" ? [] : [i]);
}

/** A value for each character: words, or else single symbols. */
function vectorOf({ text, matrix: { characters }, fail }: Definition): string[] {
  const words = text.split(" ");
  const values = words.length === characters.length ? words : [...words.join("")];
  if (values.length === characters.length) return values;
  throw fail(`the vector must have a value for each of the ${characters.length} characters.`);
}
