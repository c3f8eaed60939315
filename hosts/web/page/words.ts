// The engine speaks of the command's options. Here they are fields, or are not to be had.

const PAGE_WORDS: [RegExp, string][] = [
  [/^--bpm\b/, "Tempo"],
  [/^--metre\b/, "Metre"],
  [/^--length\b/, "Length"],
  [/: ticks differ from file to file.*/, ""],
  [/give --bpm 100/, "set Tempo"],
  [/give --length(, as in .*)?/, "set Length"],
  [/(with) (--limit \w+=\w+)/, "$1 the tuile command's $2"],
  [/give -i FILE/, "choose a song as the input"],
  // Of a file that is being opened, which the engine knows as its input.
  [/^in: /, ""],
  [/^in (is|looks) /, "it $1 "],
  [/in an environment with a disk/, "by the tuile command"],
];

export function inPageWords(text: string): string {
  return PAGE_WORDS.reduce((said, [theirs, ours]) => said.replace(theirs, ours), text);
}
