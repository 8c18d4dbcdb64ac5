/** VS Code reads `[text](link)` in a message and `$(icon)` in a label. A space of no width keeps both as they were typed. */
export const plainMessage = (text: string): string => text.replace(/(?<=[\]$])\(/g, '\u200b(');

/** Prose and code by turns, starting with prose. Code is what stands in quotes or backticks. */
export const splitAtCode = (text: string): string[] =>
  text.split(/(?<![\w'])'(\S.*?)'(?![\w'])|(?<!\w)`(\S.*?)`(?![\w`])/).filter((part) => part !== undefined);
