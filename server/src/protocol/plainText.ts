/** VS Code reads `[text](link)` in a message and `$(icon)` in a label. A space of no width keeps both as they were typed. */
export const plainMessage = (text: string): string => text.replace(/(?<=[\]$])\(/g, '\u200b(');
