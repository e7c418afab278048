/** The codes of the characters that have a meaning in Newick. */
export const OPEN = 40;
export const CLOSE = 41;
export const COMMA = 44;
export const COLON = 58;
export const SEMICOLON = 59;
export const QUOTE = 39;
export const DOUBLE_QUOTE = 34;
export const COMMENT = 91;
/** All the codes below it are blanks too. */
export const SPACE = 32;
